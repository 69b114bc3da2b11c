//! The items of a file, each parsed by itself.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde_json::value::RawValue;
use varislot_core::interruption::checkpoint;
use varislot_core::{Network, VariantSet};

use crate::entries::{ITEM_KEYS, ItemEntry};
use crate::one_pass;
use crate::parser::Parser;

/// An item as it is written and as it was understood.
pub struct Item<'a> {
    pub text: &'a str,
    pub entry: ItemEntry,
    /// `None` if they have yet to be read, since the item calls for a message.
    pub variants: Option<VariantSet>,
}

/// Leaves out those that cannot be parsed, for which the parser then has an error.
pub fn read<'a>(parser: &mut Parser<'a>, texts: &[&'a RawValue], network: &Network) -> Vec<Item<'a>> {
    let variants: FxHashMap<&str, usize> = network.variants.iter().map(String::as_str).zip(0..).collect();
    let sound: Vec<Option<Item>> = texts
        .par_iter()
        .panic_fuse()
        .map(|text| sound_item(text.get(), &variants))
        .collect();

    let sound_or_parsed = |(index, item): (usize, Option<Item<'a>>)| {
        let text = texts[index].get();
        item.or_else(|| {
            Some(Item {
                text,
                entry: parser.object(text, &format!("items[{index}]"), ITEM_KEYS)?,
                variants: None,
            })
        })
    };
    sound.into_iter().enumerate().filter_map(sound_or_parsed).collect()
}

/// The item, if it has known keys alone and is in some variants, all of them known.
fn sound_item<'a>(text: &'a str, known: &FxHashMap<&str, usize>) -> Option<Item<'a>> {
    checkpoint();
    let (entry, names) = one_pass::object_and_variants(text, ITEM_KEYS)?;
    let variants = match names {
        Some(names) => {
            let indices = names.iter().map(|name| known.get(name.as_ref()).copied());
            indices.collect::<Option<VariantSet>>()?
        }
        None => VariantSet::all(known.len()),
    };
    (!variants.is_empty()).then_some(Item {
        text,
        entry,
        variants: Some(variants),
    })
}
