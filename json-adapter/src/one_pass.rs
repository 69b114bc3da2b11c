//! Reads a sound object in one pass over its text. Whatever calls for a message is left to the parser.

use serde::de::value::{MapAccessDeserializer, StrDeserializer};
use serde::de::{DeserializeSeed, Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::entries::Name;

/// `None` if the object has a fault, or other keys than these.
pub fn object<'a, T: Deserialize<'a>>(text: &'a str, keys: &[&str]) -> Option<T> {
    read(text, keys, None)
}

/// The same with the names under the key `variants`, which the object itself does not take.
pub fn object_and_variants<'a, T: Deserialize<'a>>(text: &'a str, keys: &[&str]) -> Option<(T, Option<Vec<Name<'a>>>)> {
    let mut variants = None;
    let object = read(text, keys, Some(&mut variants))?;
    Some((object, variants))
}

fn read<'a, T: Deserialize<'a>>(text: &'a str, keys: &[&str], variants: Option<&mut Names<'a>>) -> Option<T> {
    let mut deserializer = serde_json::Deserializer::from_str(text);
    let visitor = ObjectVisitor {
        keys,
        variants,
        object: std::marker::PhantomData,
    };
    let object = deserializer.deserialize_map(visitor).ok()?;
    deserializer.end().ok()?;
    Some(object)
}

type Names<'a> = Option<Vec<Name<'a>>>;

struct ObjectVisitor<'v, 'a, T> {
    keys: &'v [&'v str],
    variants: Option<&'v mut Names<'a>>,
    object: std::marker::PhantomData<T>,
}

impl<'a, T: Deserialize<'a>> Visitor<'a> for ObjectVisitor<'_, 'a, T> {
    type Value = T;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(self, members: M) -> Result<T, M::Error> {
        T::deserialize(MapAccessDeserializer::new(KnownMembers {
            members,
            keys: self.keys,
            variants: self.variants,
            has_taken_variants: false,
        }))
    }
}

/// Hands on an object's members, and fails at an unknown one.
struct KnownMembers<'v, 'a, M> {
    members: M,
    keys: &'v [&'v str],
    /// Where the variants go, if they are not handed on.
    variants: Option<&'v mut Names<'a>>,
    has_taken_variants: bool,
}

impl<'a, M: MapAccess<'a>> MapAccess<'a> for KnownMembers<'_, 'a, M> {
    type Error = M::Error;

    fn next_key_seed<K: DeserializeSeed<'a>>(&mut self, seed: K) -> Result<Option<K::Value>, M::Error> {
        while let Some(key) = self.members.next_key::<Name>()? {
            let key = key.as_ref();
            match &mut self.variants {
                Some(_) if key == "variants" && self.has_taken_variants => return Err(Error::custom("a repeated key")),
                Some(variants) if key == "variants" => {
                    **variants = self.members.next_value()?;
                    self.has_taken_variants = true;
                }
                _ if self.keys.contains(&key) => return seed.deserialize(StrDeserializer::new(key)).map(Some),
                _ => return Err(Error::custom("an unknown key")),
            }
        }
        Ok(None)
    }

    fn next_value_seed<V: DeserializeSeed<'a>>(&mut self, seed: V) -> Result<V::Value, M::Error> {
        self.members.next_value_seed(seed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Deserialize)]
    struct Sized {
        bits: u32,
    }

    #[test]
    fn only_a_sound_object_with_known_keys_is_read() {
        let read = |text| {
            let (object, names) = object_and_variants::<Sized>(text, &["bits", "variants"])?;
            Some((object.bits, names.map(|names| names.len())))
        };
        assert_eq!(read(r#"{"variants": ["A", "\u0042"], "bits": 8}"#), Some((8, Some(2))));
        assert_eq!(read(r#"{"bits": 8, "variants": null}"#), Some((8, None)));
        for text in [
            r#"{"bits": 8, "bitz": 8}"#,
            r#"{"bits": 8, "bits": 9}"#,
            r#"{"bits": 8, "variants": null, "variants": ["A"]}"#,
            r#"{"bits": 8, "variants": [1]}"#,
            r#"{"bits": 8} 9"#,
            "[8]",
        ] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
