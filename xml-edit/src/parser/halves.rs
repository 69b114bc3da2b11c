//! Scans the two halves of a large text at the same time.

use std::ops::Range;

use rayon::prelude::*;
use varislot_interruption::checkpoint;

use super::scanner::{MAX_DEPTH, Mode, Open, Scanner};
use crate::span::Span;

const SAMPLES: usize = 256;
const SAMPLE_BYTES: usize = 4096;
/// Fewer are not worth handing to another thread.
const SPANS_PER_JOB: usize = 1 << 14;

/// The offset with as many tags before it as after, by samples. Deep indentation makes some parts of a file far sparser.
pub fn middle_by_work(bytes: &[u8]) -> usize {
    let step = bytes.len() / SAMPLES;
    let work: Vec<usize> = bytes.chunks_exact(step).map(sampled_work).collect();
    let half = work.iter().sum::<usize>() / 2;

    let mut middle = 0;
    let mut done = 0;
    for own in work {
        done += own;
        if done >= half {
            break;
        }
        middle += step;
    }
    middle
}

fn sampled_work(chunk: &[u8]) -> usize {
    1 + memchr::memchr_iter(b'<', &chunk[..chunk.len().min(SAMPLE_BYTES)]).count()
}

/// Guesses that the first `<` from `middle` on starts a tag, where only the root's namespaces are in scope.
/// `None` if the guess is wrong or the text is faulty; reading it in one piece then settles it.
pub fn scan(text: &str, middle: usize) -> Option<Scanner> {
    let split = middle + memchr::memchr(b'<', &text.as_bytes()[middle..])?;
    let mut first = Scanner::new(text.len());

    // For the second half, the root stands in for all the elements that are open at the split.
    let mut second = Scanner::new(text.len() - split);
    second.scan(text, 0..split, Mode::UntilRoot).ok()?;
    if second.spans.len() != 1 || second.open.len() != 1 {
        return None;
    }
    let root_bindings = second.namespaces.bindings.clone();
    let root_namespaces = second.namespaces.names.len();

    let (first_result, second_result) = rayon::join(
        || first.scan(text, 0..split, Mode::FromStart),
        || second.scan(text, split..text.len(), Mode::FromMiddle),
    );
    first_result.and(second_result).ok()?;

    let has_root_namespaces_only =
        first.namespaces.bindings == root_bindings && second.namespaces.names.len() == root_namespaces;
    if !has_root_namespaces_only || !fit_together(text, &first, &second) {
        return None;
    }
    join(text, first, &second)
}

/// Whether the second half ends just as many elements as the first leaves open, and the text with them.
fn fit_together(text: &str, first: &Scanner, second: &Scanner) -> bool {
    let Some(last_end) = second.outer_ends.last() else {
        return false;
    };
    second.outer_ends.len() == first.open.len()
        && second.open.len() == 1
        && first.open.len() + second.deepest <= MAX_DEPTH
        && text[last_end.end as usize..].trim_ascii().is_empty()
}

/// Appends the second half's elements, other than its stand-in root, to the first.
fn join(text: &str, mut first: Scanner, second: &Scanner) -> Option<Scanner> {
    let shift = first.spans.len() as u32 - 1;
    let shifted = |span: &Span| {
        checkpoint();
        Span {
            parent: span.parent + shift,
            next: span.next + shift,
            ..*span
        }
    };
    let added = second.spans[1..].par_iter().with_min_len(SPANS_PER_JOB);
    first.spans.par_extend(added.map(shifted));

    // What is left are the elements whose parents began in the first half.
    let mut end_tags = second.outer_ends.iter().peekable();
    let mut id = shift + 1;
    while let Some(&span) = first.spans.get(id as usize) {
        while let Some(end_tag) = end_tags.next_if(|end_tag| end_tag.start < span.start) {
            close(text, &mut first, end_tag, id)?;
        }
        first.spans[id as usize].parent = first.open.last()?.id;
        id = span.next;
    }
    for end_tag in end_tags {
        close(text, &mut first, end_tag, id)?;
    }
    Some(first)
}

/// Ends the innermost open element before the element `next`. `None` if the end tag has another name.
fn close(text: &str, scanner: &mut Scanner, end_tag: &Range<u32>, next: u32) -> Option<()> {
    let Open { id, tag } = *scanner.open.last()?;
    let end_name = &text[end_tag.start as usize + "</".len()..end_tag.end as usize - ">".len()];
    if end_name.trim_ascii_end() != tag.full_name(text) {
        return None;
    }

    scanner.mark_parent();
    scanner.finish(end_tag.start, end_tag.end);
    scanner.spans[id as usize].next = next;
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halves_give_the_same_as_one_piece_wherever_the_split_is() {
        let sound = "<?x?><r xmlns='n' xmlns:p='m'><a><p:b>1</p:b><!-- <c> --><c k='>'/></a ><d xmlns='m'><e><![CDATA[</e>]]></e></d><f><g/></f></r>\n";
        let comparable = |scanner: Scanner| {
            scanner
                .spans
                .into_iter()
                .map(|span| Span {
                    has_markup: false,
                    name_start: 0,
                    ..span
                })
                .collect::<Vec<_>>()
        };
        let halves: Vec<_> = (0..sound.len())
            .filter_map(|middle| scan(sound, middle))
            .map(comparable)
            .collect();
        assert!(
            halves.len() > 40
                && halves
                    .iter()
                    .all(|spans| *spans == comparable(Scanner::scan_whole(sound).ok().unwrap()))
        );
        for faulty in [
            "<r><a><b/></x></r>",
            "<r><a/><a/></r><r/>",
            "<r><a/><a/></r>x",
            "<r><a/><a><b/></a>",
            "<r><a/><a/></r></r>",
        ] {
            assert!(
                (0..faulty.len()).all(|middle| scan(faulty, middle).is_none()),
                "{faulty}"
            );
        }
    }
}
