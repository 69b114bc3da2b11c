//! Finds where each element lies in a text.

use std::ops::Range;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::span::Span;

const MAX_DEPTH: usize = 256;

const COLON: u8 = 1;
const FORBIDDEN: u8 = 2;
/// What each byte means in an element name.
const NAME_BYTES: [u8; 256] = {
    let (mut kinds, mut byte) = ([0; 256], 0u8);
    while byte < 128 {
        kinds[byte as usize] = match byte {
            b':' => COLON,
            b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' | b'-' | b'.' | b'_' => 0,
            _ => FORBIDDEN,
        };
        byte += 1;
    }
    kinds
};
/// From this size on, the two halves of a text are read at the same time.
const LARGE: usize = 4 << 20;

/// An offset and what is wrong there.
type Fault = (usize, String);

/// The elements, and the namespaces that they refer to by number.
pub fn parse(text: &str) -> Result<(Vec<Span>, Vec<String>), Fault> {
    let parser = match (text.len() >= LARGE)
        .then(|| in_halves(text, middle_by_work(text.as_bytes())))
        .flatten()
    {
        Some(parser) => parser,
        None => in_one(text)?,
    };
    Ok((parser.spans, parser.namespaces))
}

/// The offset with as many tags before it as after, by samples. Deep indentation makes some parts of a file far sparser.
fn middle_by_work(bytes: &[u8]) -> usize {
    let step = bytes.len() / 256;
    let tags = |part: &[u8]| 1 + memchr::memchr_iter(b'<', &part[..part.len().min(4096)]).count();
    let work: Vec<usize> = bytes.chunks_exact(step).map(tags).collect();
    let half = work.iter().sum::<usize>() / 2;
    let sums = work.iter().scan(0, |sum, own| {
        *sum += own;
        Some(*sum)
    });
    step * sums.take_while(|sum| *sum < half).count()
}

fn in_one(text: &str) -> Result<Parser, Fault> {
    let mut parser = Parser::new(text.len());
    parser.run(text, 0..text.len())?;
    match (parser.spans.is_empty(), parser.open.is_empty()) {
        (true, _) => Err((text.len(), "the file has no XML element".to_owned())),
        (_, false) => Err((text.len(), "the file is cut off: it ends inside an element".to_owned())),
        _ => Ok(parser),
    }
}

/// Guesses that the first `<` from `middle` on starts a tag, where only the root's namespaces are in scope.
/// `None` if the guess is wrong or the text is faulty; reading it in one piece then settles it.
fn in_halves(text: &str, middle: usize) -> Option<Parser> {
    let split = middle + memchr::memchr(b'<', &text.as_bytes()[middle..])?;
    let (mut first, mut second) = (
        Parser::new(text.len()),
        Parser {
            stops_at_root: true,
            ..Parser::new(text.len() - split)
        },
    );
    second
        .run(text, 0..split)
        .ok()
        .filter(|()| second.spans.len() == 1 && second.open.len() == 1)?;
    // The root stands in for all the elements that are open at the split.
    let (bindings, namespaces) = (second.bindings.clone(), second.namespaces.len());
    (second.stops_at_root, second.outer_ends) = (false, Some(Vec::new()));
    let (one, other) = rayon::join(|| first.run(text, 0..split), || second.run(text, split..text.len()));
    let ends = one.and(other).ok().and(second.outer_ends)?;
    let last_end = ends.last()?.end as usize;
    let is_sound = first.bindings == bindings
        && second.namespaces.len() == namespaces
        && (ends.len(), second.open.len()) == (first.open.len(), 1)
        && first.open.len() + second.deepest <= MAX_DEPTH
        && text[last_end..].trim_ascii().is_empty();
    is_sound.then_some(())?;
    let shift = first.spans.len() as u32 - 1;
    let mut ends = ends.into_iter().peekable();
    for span in second.spans[1..].iter().map(Some).chain([None]) {
        while let Some(end) = ends.next_if(|end| span.is_none_or(|span| end.start < span.start)) {
            let open = first.spans[*first.open.last()? as usize];
            let name = &text[open.start as usize + 1..][..usize::from(open.prefix) + usize::from(open.name)];
            (text[end.start as usize + 2..end.end as usize - 1].trim_ascii_end() == name).then_some(())?;
            first.mark_parent();
            first.finish(end.start, end.end);
        }
        if let Some(span) = span {
            let parent = if span.parent == 0 {
                *first.open.last()?
            } else {
                span.parent + shift
            };
            first.spans.push(Span {
                parent,
                next: span.next + shift,
                ..*span
            });
        }
    }
    Some(first)
}

#[derive(Default)]
struct Parser {
    spans: Vec<Span>,
    namespaces: Vec<String>,
    open: Vec<u32>,
    deepest: usize,
    /// Declarations in scope: the depth that made each, its prefix and its namespace.
    bindings: Vec<(usize, String, u8)>,
    stops_at_root: bool,
    /// For the second half of a text, the end tags of elements that began in the first.
    outer_ends: Option<Vec<Range<u32>>>,
}

impl Parser {
    fn new(bytes: usize) -> Self {
        Self {
            spans: Vec::with_capacity(bytes / 48),
            namespaces: vec![String::new()],
            ..Self::default()
        }
    }

    fn run(&mut self, text: &str, part: Range<usize>) -> Result<(), Fault> {
        // The reader would drop this character, and its offsets would then be off.
        if text.starts_with('\u{FEFF}') {
            return Err((0, "the file has two byte-order marks".to_owned()));
        }
        let mut reader = Reader::from_str(&text[part.clone()]);
        reader.config_mut().allow_unmatched_ends = self.outer_ends.is_some();
        // Half of all events would be indentation.
        reader.config_mut().trim_text_start = true;
        while !self.stops_at_root || self.spans.is_empty() {
            let before = part.start + reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|error| {
                (
                    part.start + reader.error_position() as usize,
                    format!("not well-formed XML: {error}"),
                )
            })?;
            let end = part.start + reader.buffer_position() as usize;
            let start = match &event {
                Event::Start(tag) => end - tag.len() - "<>".len(),
                Event::End(tag) if text.as_bytes()[end - tag.len() - "</>".len()] == b'<' => {
                    end - tag.len() - "</>".len()
                }
                _ => end - text[before..end].trim_start_matches([' ', '\t', '\r', '\n']).len(),
            };
            let fail = |message: &str| Err((start, message.to_owned()));
            match &event {
                Event::Start(tag) | Event::Empty(tag) => {
                    self.begin(tag, start as u32, end as u32)
                        .map_err(|message| (start, message.to_owned()))?;
                    if matches!(event, Event::Empty(_)) {
                        self.finish(end as u32, end as u32);
                    }
                }
                Event::End(_) => match &mut self.outer_ends {
                    Some(ends) if self.open.len() == 1 => ends.push(start as u32..end as u32),
                    _ => self.finish(start as u32, end as u32),
                },
                Event::Text(_)
                    if !self.open.is_empty()
                        || text[start..end]
                            .trim_matches([' ', '\t', '\r', '\n', '\0', '\x1a'])
                            .is_empty() => {}
                Event::Text(_) | Event::CData(_) | Event::GeneralRef(_) if self.open.is_empty() => {
                    return fail("text outside the root element");
                }
                Event::GeneralRef(_) if quick_xml::escape::unescape(&text[start..end]).is_err() => {
                    return fail(&format!(
                        "unknown entity {}",
                        text[start..end].chars().take(40).collect::<String>()
                    ));
                }
                Event::DocType(_) => return fail("a DTD is not allowed"),
                Event::Eof => break,
                _ => self.mark_parent(),
            }
        }
        Ok(())
    }

    fn mark_parent(&mut self) {
        if let Some(&parent) = self.open.last() {
            self.spans[parent as usize].has_markup = true;
        }
    }

    fn begin(&mut self, tag: &BytesStart, start: u32, content_start: u32) -> Result<(), &'static str> {
        if self.open.is_empty() && !self.spans.is_empty() {
            return Err("a second root element");
        }
        if self.open.len() == MAX_DEPTH {
            return Err("elements are nested more than 256 deep");
        }
        let attributes = tag.attributes_raw();
        if attributes.len() > 8 && attributes.contains("xmlns") {
            self.bind(tag)?;
        }
        let full: &str = &tag[..tag.len() - attributes.len()];
        let kinds = full
            .bytes()
            .fold(0, |kinds, byte| kinds | NAME_BYTES[usize::from(byte)]);
        // A quote in the wrong place makes the reader take the tags that follow for part of this one.
        let is_quoted =
            |text: &str| text.is_empty() || (text.ends_with(['"', '\'']) && !text.as_bytes().contains(&b'<'));
        if kinds & FORBIDDEN != 0 || !is_quoted(attributes.trim_ascii_end()) {
            return Err("not well-formed XML: a stray character in a tag");
        }
        let prefix = if kinds & COLON == 0 {
            0
        } else {
            full.find(':').map_or(0, |colon| colon + 1)
        };
        let (Ok(prefix_length), Ok(name @ 1..)) = (u8::try_from(prefix), u8::try_from(full.len() - prefix)) else {
            return Err("an element name is empty or longer than 255 bytes");
        };
        let own = &full[..prefix.saturating_sub(1)];
        let binding = self
            .bindings
            .iter()
            .rev()
            .find(|(_, bound, _)| bound.len() == own.len() && (own.is_empty() || bound == own));
        let namespace = binding.map_or(0, |binding| binding.2);
        self.mark_parent();
        let parent = self.open.last().copied().unwrap_or(0);
        self.open.push(self.spans.len() as u32);
        self.deepest = self.deepest.max(self.open.len());
        let (content_end, end, next, has_markup, is_hidden) = Default::default();
        self.spans.push(Span {
            start,
            content_start,
            content_end,
            end,
            parent,
            next,
            prefix: prefix_length,
            name,
            namespace,
            has_markup,
            is_hidden,
        });
        Ok(())
    }

    fn bind(&mut self, tag: &BytesStart) -> Result<(), &'static str> {
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(|_| "not well-formed XML: a faulty attribute")?;
            let key: &str = attribute.key.as_ref();
            let Some(prefix) = key.strip_prefix("xmlns:").or((key == "xmlns").then_some("")) else {
                continue;
            };
            let known = self
                .namespaces
                .iter()
                .position(|namespace| *namespace == attribute.value)
                .unwrap_or_else(|| {
                    self.namespaces.push(attribute.value.into_owned());
                    self.namespaces.len() - 1
                });
            let namespace = u8::try_from(known)
                .ok()
                .filter(|_| self.bindings.len() < 1024)
                .ok_or("too many namespaces")?;
            self.bindings.push((self.open.len(), prefix.to_owned(), namespace));
        }
        Ok(())
    }

    fn finish(&mut self, content_end: u32, end: u32) {
        let next = self.spans.len() as u32;
        if let Some(id) = self.open.pop() {
            let span = &mut self.spans[id as usize];
            (span.content_end, span.end, span.next) = (content_end, end, next);
        }
        while self.bindings.last().is_some_and(|binding| binding.0 >= self.open.len()) {
            self.bindings.pop();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halves_give_the_same_as_one_piece_wherever_the_split_is() {
        let sound = "<?x?><r xmlns='n' xmlns:p='m'><a><p:b>1</p:b><!-- <c> --><c k='>'/></a ><d xmlns='m'><e><![CDATA[</e>]]></e></d><f><g/></f></r>\n";
        let comparable = |parser: Parser| {
            parser
                .spans
                .into_iter()
                .map(|span| Span {
                    has_markup: false,
                    ..span
                })
                .collect::<Vec<_>>()
        };
        let halves: Vec<_> = (0..sound.len())
            .filter_map(|middle| in_halves(sound, middle))
            .map(comparable)
            .collect();
        assert!(
            halves.len() > 40
                && halves
                    .iter()
                    .all(|spans| *spans == comparable(in_one(sound).ok().unwrap()))
        );
        for faulty in [
            "<r><a><b/></x></r>",
            "<r><a/><a/></r><r/>",
            "<r><a/><a/></r>x",
            "<r><a/><a><b/></a>",
            "<r><a/><a/></r></r>",
        ] {
            assert!(
                (0..faulty.len()).all(|middle| in_halves(faulty, middle).is_none()),
                "{faulty}"
            );
        }
    }
}
