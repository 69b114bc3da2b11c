//! Which bit of a big-endian signal its BIT-POSITION names. Versions and tools differ in that, and FIBEX's own rule was
//! not at hand, so where a file leaves a doubt its signals decide: they do not overlap, and whole bytes lie on bytes.

use rustc_hash::FxHashMap;
use varislot_core::description::Field;
use varislot_xml_edit::{Node, number};

/// No frame is longer.
const MAX_BITS: u32 = 254 * 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Rule {
    /// The most significant, where bit 7 is the top of the first byte. This is AUTOSAR's rule.
    #[default]
    Sawtooth,
    /// The most significant, where bit 0 is the top of the first byte.
    Monotone,
    /// The least significant, where bit 7 is the top of the first byte.
    LeastSignificant,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Counting {
    rule: Rule,
    /// Whether another rule fits the file as well, and gives other bits.
    pub is_doubtful: bool,
}

impl Counting {
    pub fn of(root: Node) -> Self {
        let rules = possible_rules(root);
        if rules.len() == 1 {
            return Self::default();
        }
        let layouts = layouts(root);
        let misfits: Vec<Misfit> = rules.iter().map(|&rule| misfit(rule, &layouts)).collect();
        let least = misfits.iter().min();
        let mut best = rules.iter().zip(&misfits).filter(|(_, misfit)| Some(*misfit) == least);

        let rule = best.next().map_or(Rule::Sawtooth, |(&rule, _)| rule);
        let mut fields = layouts.iter().flat_map(|layout| &layout.fields);
        let rivals: Vec<Rule> = best.map(|(&rival, _)| rival).collect();
        let is_doubtful = fields.any(|&field| rivals.iter().any(|rival| rival.start(field) != rule.start(field)));
        Self { rule, is_doubtful }
    }

    /// The start of a field as AUTOSAR counts, given the field as the file has it.
    pub fn start(self, written: Field) -> u32 {
        self.rule.start(written).unwrap_or(written.start)
    }
}

impl Rule {
    fn start(self, written: Field) -> Option<u32> {
        match self {
            _ if !written.big_endian => Some(written.start),
            Self::Sawtooth => Some(written.start),
            Self::Monotone => Some(written.start ^ 7),
            Self::LeastSignificant => Some(written.first().checked_sub(written.bits.saturating_sub(1))? ^ 7),
        }
    }
}

/// The likeliest first.
fn possible_rules(root: Node) -> &'static [Rule] {
    let clusters = root.find_all("ELEMENTS/CLUSTERS/CLUSTER");
    let is_monotone = clusters.iter().any(|cluster| {
        cluster.child("NUMBER-OF-STATIC-SLOTS").is_some()
            && cluster.text_at("BIT-COUNTING-POLICY").as_deref() == Some("MONOTONE")
    });
    if is_monotone {
        &[Rule::Monotone, Rule::Sawtooth]
    } else if root
        .attribute("VERSION")
        .is_some_and(|version| version.starts_with('2'))
    {
        &[Rule::Sawtooth, Rule::Monotone, Rule::LeastSignificant]
    } else {
        &[Rule::Sawtooth]
    }
}

/// The signals of a PDU or frame, as written.
struct Layout {
    bits: u32,
    fields: Vec<Field>,
}

fn layouts(root: Node) -> Vec<Layout> {
    let lengths = signal_lengths(root);
    let field = |instance: Node| {
        let order = instance.text_at("IS-HIGH-LOW-BYTE-ORDER").unwrap_or_default();
        Some(Field {
            start: small(instance, "BIT-POSITION")?,
            bits: *lengths.get(&*instance.child("SIGNAL-REF")?.attribute("ID-REF")?)?,
            big_endian: number::boolean(&order).unwrap_or(false),
        })
    };
    let mut holders = root.find_all("ELEMENTS/PDUS/PDU");
    holders.extend(root.find_all("ELEMENTS/FRAMES/FRAME"));
    let layout = |holder: Node| Layout {
        bits: 8 * small(holder, "BYTE-LENGTH").unwrap_or(0),
        fields: holder
            .find_all("SIGNAL-INSTANCES/*")
            .into_iter()
            .filter_map(field)
            .collect(),
    };
    holders.into_iter().map(layout).collect()
}

/// By the id of the signal.
fn signal_lengths(root: Node) -> FxHashMap<String, u32> {
    let codings = root.find_all("PROCESSING-INFORMATION/CODINGS/CODING");
    let of_coding: FxHashMap<_, u32> = codings
        .into_iter()
        .filter_map(|coding| Some((coding.attribute("ID")?, small(coding, "CODED-TYPE/BIT-LENGTH")?)))
        .collect();
    let length = |signal: Node| {
        let coding = signal.child("CODING-REF")?.attribute("ID-REF")?;
        Some((signal.attribute("ID")?.into_owned(), *of_coding.get(&*coding)?))
    };
    root.find_all("ELEMENTS/SIGNALS/SIGNAL")
        .into_iter()
        .filter_map(length)
        .collect()
}

/// A number that can be a length or a position in a frame.
fn small(node: Node, path: &str) -> Option<u32> {
    let value = number::integer(&node.find(path)?.text())?;
    u32::try_from(value).ok().filter(|value| *value <= MAX_BITS)
}

/// Counts of signals. The first weighs more.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Misfit {
    overlapping_or_outside: usize,
    off_the_bytes: usize,
}

fn misfit(rule: Rule, layouts: &[Layout]) -> Misfit {
    let mut misfit = Misfit::default();
    for layout in layouts {
        let mut is_taken = vec![false; layout.bits as usize];
        for &written in &layout.fields {
            let field = rule.start(written).map(|start| Field { start, ..written });
            if !field.is_some_and(|field| take(&mut is_taken, field)) {
                misfit.overlapping_or_outside += 1;
            }
            if field.is_some_and(|field| field.bits.is_multiple_of(8) && !field.first().is_multiple_of(8)) {
                misfit.off_the_bytes += 1;
            }
        }
    }
    misfit
}

/// Marks the field's bits, and says whether they all exist and were free.
fn take(is_taken: &mut [bool], field: Field) -> bool {
    let flip = if field.big_endian { 7 } else { 0 };
    let mut fits = true;
    for bit in field.first()..field.first() + field.bits {
        match is_taken.get_mut((bit ^ flip) as usize) {
            Some(taken) => fits &= !std::mem::replace(taken, true),
            None => fits = false,
        }
    }
    fits
}
