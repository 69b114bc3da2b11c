//! What an XML format tells the guard that nothing is lost.

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_core::{NamePatterns, Origin, VariantSet};
use varislot_xml_edit::{Difference, Node};

use crate::wiring::{Dangling, Target, Wiring, Wish};

/// A view of an opened project that does not go through its networks. Files count by their index among the sources.
pub trait Audit: Sync {
    /// Whether the difference concerns only elements of a kind that scheduling owns.
    fn is_owned(&self, difference: Difference) -> bool;

    /// Whether the element is text for people, which the user may miss when it goes with its frame.
    fn is_annotation(&self, node: Node) -> bool;

    /// What the user has set in an element that goes, and that bears on the bus.
    fn setting_in(&self, _file: usize, _removed: Node) -> Option<String> {
        None
    }

    fn origin(&self, file: usize, node: Node) -> Origin;

    /// The named elements that the difference may take from some variant.
    fn endangered(&self, file: usize, difference: Difference) -> Vec<Target>;

    /// The condition for some variant without a definition, if the difference changes or removes one.
    fn condition_for_other_variant<'a>(&self, _file: usize, _difference: Difference<'a>) -> Option<Node<'a>> {
        None
    }

    /// The references, whatever holds them, that lead nowhere in variants that once had their target.
    fn dangling(&self, once: &FxHashMap<String, VariantSet>) -> Vec<Dangling>;

    /// The references in a new element whose targets are only in the files of other variants.
    fn leading_to_other_files(&self, _file: usize, _added: Node) -> Vec<Dangling> {
        Vec::new()
    }

    /// The `patterns` tell which ports varislot made.
    fn wiring(&self, patterns: &NamePatterns) -> Wiring<'_>;

    /// The wishes for these PDUs that the ports of the user's signals in them amount to, if signals have ports.
    /// Those are many, so the wiring does not have them.
    fn wishes_by_signals(&self, _patterns: &NamePatterns, _pdus: &FxHashSet<String>) -> Vec<Wish<'_>> {
        Vec::new()
    }
}
