//! FIBEX behind the engine's interface.

use varislot_adapter::{Adapter, Audit, Content, ExportOptions, Exported, Format, Opened, ReadOptions, Source};
use varislot_core::holding::hold_key_slot_only_frames;
use varislot_core::plan::Plan;
use varislot_core::{Diagnostic, NamePatterns, Network};

use crate::Reading;
use crate::audit::FibexAudit;
use crate::describe::describe;
use crate::export::export;

pub struct Fibex;

impl Adapter for Fibex {
    fn format(&self) -> &'static Format {
        &Format {
            name: "FIBEX",
            extensions: &["xml", "fibex", "fbx"],
            no_bit_layout: Some(
                "the PDUs of a FIBEX file are not taken apart; \
                 for --layout bit, schedule a JSON problem and export that --to fibex",
            ),
            has_one_variant: true,
            is_for_other_tools: true,
            export_layout: None,
        }
    }

    fn recognises(&self, content: &Content) -> bool {
        content
            .as_xml()
            .is_some_and(|document| document.root().name() == "FIBEX")
    }

    fn prepare(&self, _name: &str, content: &mut Content) -> Result<(), Diagnostic> {
        if let Content::Xml(document) = content {
            crate::prepare(document);
        }
        Ok(())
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
        let mut reading = crate::read(&sources, options.cluster)?;
        if options.codings {
            for (network, links) in reading.networks.iter_mut().zip(&reading.links) {
                network.description = Some(describe(&reading.files, network, links).into());
            }
        }
        let patterns = options.patterns.cloned().unwrap_or_default();
        for frame in reading.networks.iter_mut().flat_map(|network| &mut network.frames) {
            frame.details.is_own = patterns.is_frame_name(&frame.label.name);
        }
        for network in &mut reading.networks {
            reading.diagnostics.extend(hold_key_slot_only_frames(network));
        }
        Ok(Box::new(OpenedFibex(reading)))
    }

    fn export(&self, network: &Network, options: &ExportOptions, findings: &mut Vec<Diagnostic>) -> Exported {
        Exported::FilePerVariant(export(network, options, findings))
    }
}

struct OpenedFibex<'a>(Reading<'a>);

impl Opened for OpenedFibex<'_> {
    fn networks(&mut self) -> &mut Vec<Network> {
        &mut self.0.networks
    }

    fn findings(&mut self) -> &mut Vec<Diagnostic> {
        &mut self.0.diagnostics
    }

    fn write(&self, plans: &[Option<&Plan>], patterns: &NamePatterns) -> Result<Vec<Option<Vec<u8>>>, Vec<Diagnostic>> {
        self.0.write(plans, patterns)
    }

    fn audit(&self) -> Option<Box<dyn Audit + '_>> {
        Some(Box::new(FibexAudit { files: &self.0.files }))
    }
}
