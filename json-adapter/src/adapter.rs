//! varislot/1 behind the engine's interface.

use varislot_adapter::{Adapter, Content, ExportOptions, Exported, Format, Layout, Opened, ReadOptions, Source};
use varislot_core::plan::Plan;
use varislot_core::{Diagnostic, NamePatterns, Network, Origin};
use varislot_xml_edit::Encoding;

use crate::items::Item;
use crate::read::read;
use crate::{export, write};

pub struct Json;

impl Adapter for Json {
    fn format(&self) -> &'static Format {
        &Format {
            name: "JSON",
            extensions: &["json"],
            no_bit_layout: None,
            has_one_variant: false,
            is_for_other_tools: false,
            export_layout: None,
        }
    }

    fn recognises(&self, content: &Content) -> bool {
        let Content::Text { text, .. } = content else {
            return false;
        };
        text.trim_start().starts_with('{') && (text.contains("\"varislot") || text.contains("\"items\""))
    }

    /// JSON cannot declare a code page, and a wrong guess would change the names that baselines are matched by.
    fn prepare(&self, name: &str, content: &mut Content) -> Result<(), Diagnostic> {
        let Content::Text { text, encoding } = content else {
            return Ok(());
        };
        if encoding.is_unicode() {
            return Ok(());
        }
        let bytes = encoding.encode(text.clone());
        let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        let origin = Origin {
            line: valid.matches('\n').count() as u32 + 1,
            ..Origin::file(name)
        };
        Err(Diagnostic::error(
            "unreadable",
            &origin,
            "this line is not valid UTF-8; save the file as UTF-8",
        ))
    }

    fn open<'a>(&self, sources: &[Source<'a>], options: ReadOptions) -> Result<Box<dyn Opened + 'a>, Vec<Diagnostic>> {
        let [
            Source {
                name,
                content: Content::Text { text, encoding },
                variant: None,
            },
        ] = sources
        else {
            let message =
                "a varislot/1 file holds a whole problem with all its variants, so name just one, without --variant";
            return Err(vec![Diagnostic::error("usage", &Origin::default(), message)]);
        };
        let reading = read(name, text, options.layout)?;
        Ok(Box::new(OpenedJson {
            networks: vec![reading.network],
            findings: reading.findings,
            layout: reading.layout,
            items: reading.items,
            text,
            encoding: *encoding,
        }))
    }

    fn export(&self, network: &Network, options: &ExportOptions, findings: &mut Vec<Diagnostic>) -> Exported {
        findings.extend(export::losses(network));
        let network = if options.anonymise {
            export::anonymised(network)
        } else {
            export::with_unique_names(network)
        };
        Exported::OneFile(export::of_network(&network, findings))
    }
}

struct OpenedJson<'a> {
    /// Always one.
    networks: Vec<Network>,
    findings: Vec<Diagnostic>,
    layout: Layout,
    items: Vec<Item<'a>>,
    text: &'a str,
    encoding: Encoding,
}

impl Opened for OpenedJson<'_> {
    fn networks(&mut self) -> &mut Vec<Network> {
        &mut self.networks
    }

    fn findings(&mut self) -> &mut Vec<Diagnostic> {
        &mut self.findings
    }

    fn layout(&self) -> Option<Layout> {
        Some(self.layout)
    }

    fn write(&self, plans: &[Option<&Plan>], _: &NamePatterns) -> Result<Vec<Option<Vec<u8>>>, Vec<Diagnostic>> {
        let [Some(plan)] = plans else { return Ok(vec![None]) };
        let text = write::with_positions(self.text, &self.items, self.layout, &plan.network);
        Ok(vec![text.map(|text| self.encoding.encode(text))])
    }
}
