//! ARXML behind the engine's interface.

use varislot_adapter::{
    Adapter, Audit, BoundFile, BoundVariant, Content, ExportOptions, Exported, Format, Layout, Opened, ReadOptions,
    Source,
};
use varislot_core::plan::Plan;
use varislot_core::{Diagnostic, NamePatterns, Network};

use crate::{Project, Reading};

pub struct Arxml;

impl Adapter for Arxml {
    fn format(&self) -> &'static Format {
        &Format {
            name: "ARXML",
            extensions: &["arxml"],
            no_bit_layout: Some("AUTOSAR puts each signal in one PDU, so ARXML cannot hold --layout bit"),
            has_one_variant: false,
            is_for_other_tools: true,
            export_layout: Some(Layout::Pdu),
        }
    }

    fn recognises(&self, content: &Content) -> bool {
        content
            .as_xml()
            .is_some_and(|document| document.root().name() == "AUTOSAR")
    }

    fn prepare(&self, _name: &str, content: &mut Content) -> Result<(), Diagnostic> {
        match content {
            Content::Xml(document) => crate::prepare(document),
            Content::Text { .. } => Ok(()),
        }
    }

    fn open<'a>(&self, sources: &[Source<'a>], options: ReadOptions) -> Result<Box<dyn Opened + 'a>, Vec<Diagnostic>> {
        let sources: Vec<crate::Source> = sources
            .iter()
            .filter_map(|source| {
                Some(crate::Source {
                    document: source.content.as_xml()?,
                    variant: source.variant,
                })
            })
            .collect();
        let project = Project::open(&sources)?;
        let reading = project.read(crate::ReadOptions {
            cluster: options.cluster,
            codings: options.codings,
            patterns: options.patterns,
        })?;
        Ok(Box::new(OpenedArxml { project, reading }))
    }

    fn schema_faults(&self, sources: &[Source]) -> Option<Vec<Diagnostic>> {
        let documents = sources.iter().filter_map(|source| source.content.as_xml());
        Some(documents.filter_map(crate::strict_faults).collect())
    }

    fn export(&self, network: &Network, _options: &ExportOptions, findings: &mut Vec<Diagnostic>) -> Exported {
        crate::export::export(network, findings)
    }
}

struct OpenedArxml<'a> {
    project: Project<'a>,
    reading: Reading<'a>,
}

impl OpenedArxml<'_> {
    fn bind_variant(&self, variant: usize, name: &str) -> Result<BoundVariant, Vec<Diagnostic>> {
        let files = self
            .project
            .bind(variant)?
            .into_iter()
            .map(|(source, bytes)| BoundFile { source, bytes });
        Ok(BoundVariant {
            name: name.to_owned(),
            files: files.collect(),
        })
    }
}

impl Opened for OpenedArxml<'_> {
    fn networks(&mut self) -> &mut Vec<Network> {
        &mut self.reading.networks
    }

    fn findings(&mut self) -> &mut Vec<Diagnostic> {
        &mut self.reading.diagnostics
    }

    fn write(&self, plans: &[Option<&Plan>], patterns: &NamePatterns) -> Result<Vec<Option<Vec<u8>>>, Vec<Diagnostic>> {
        self.project.write(&self.reading, plans, patterns)
    }

    fn audit(&self) -> Option<Box<dyn Audit + '_>> {
        Some(self.project.audit())
    }

    fn bind(&self) -> Option<Result<Vec<BoundVariant>, Vec<Diagnostic>>> {
        let names = self.project.variant_names().iter().enumerate();
        Some(names.map(|(variant, name)| self.bind_variant(variant, name)).collect())
    }
}
