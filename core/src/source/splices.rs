//! Changes to some spans of a text, and the same changes to the bytes of its file. All other bytes stay as they are.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use similar::DiffTag;

use super::file::encoding_of;
use super::{Error, Result, Span};
use crate::support::{Order, differences};

/// Insertions at one place keep their order.
#[derive(Clone, Debug, Default)]
pub struct Splices(Vec<(Span, String)>);

impl IntoIterator for Splices {
    type Item = (Span, String);
    type IntoIter = std::vec::IntoIter<Self::Item>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl Splices {
    /// Those that replace the lines in which two texts differ.
    pub fn between(old: &str, new: &str) -> Self {
        let (mut splices, mut ends) = (Self::default(), [0, 0]);
        let [old_lines, new_lines]: [Vec<&str>; 2] =
            [old, new].map(|text| similar::DiffableStr::tokenize_lines(text));
        for (tag, then, now) in differences(&old_lines, &new_lines).iter().map(|step| step.as_tag_tuple()) {
            let starts = ends;
            ends[0] += old_lines[then].iter().map(|line| line.len()).sum::<usize>();
            ends[1] += new_lines[now].iter().map(|line| line.len()).sum::<usize>();
            if tag != DiffTag::Equal {
                splices.replace(starts[0]..ends[0], &new[starts[1]..ends[1]]);
            }
        }
        splices
    }

    pub fn replace(&mut self, span: Span, text: impl Into<String>) {
        self.0.push((span, text.into()));
    }

    pub fn insert(&mut self, offset: usize, text: impl Into<String>) {
        self.replace(offset..offset, text);
    }

    pub fn extend(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    /// Whether new text goes inside a span, and not just before or after it.
    pub fn writes_within(&self, outer: &Span) -> bool {
        self.0.iter().any(|(span, text)| !text.is_empty() && outer.start < span.end && span.start < outer.end)
    }

    /// In order, with what overlaps an earlier one cut off.
    fn in_order(&self) -> Vec<(Span, &str)> {
        let mut all: Vec<(Span, &str)> = self.0.iter().map(|(span, text)| (span.clone(), &**text)).collect();
        all.order_by_key(|(span, _)| (span.start, span.end));
        let mut done = 0;
        for (span, _) in &mut all {
            *span = span.start.max(done)..span.end.max(done);
            done = span.end;
        }
        all
    }

    /// A part of a text that holds them all, as they leave it.
    pub fn applied_to(&self, text: &str, part: Span) -> String {
        let (mut changed, mut done) = (String::new(), part.start);
        for (span, new) in self.in_order() {
            changed.extend([&text[done..span.start], new]);
            done = span.end;
        }
        changed + &text[done..part.end]
    }

    /// `bytes` must decode to `text`. What is new gets their encoding.
    pub fn applied_to_bytes(&self, bytes: &[u8], text: &str) -> Result<Vec<u8>> {
        let (encoding, mark) = encoding_of(bytes);
        let offsets = byte_offsets(&bytes[mark..], text, encoding);
        let (mut changed, mut done) = (Vec::new(), 0);
        for (span, new) in self.in_order() {
            changed.extend_from_slice(&bytes[done..mark + offsets[span.start]]);
            changed.extend(encoded(new, encoding)?);
            done = mark + offsets[span.end];
        }
        changed.extend_from_slice(&bytes[done..]);
        Ok(changed)
    }
}

fn encoded(text: &str, encoding: &'static Encoding) -> Result<Vec<u8>> {
    if encoding == UTF_16LE || encoding == UTF_16BE {
        let bytes = if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        return Ok(text.encode_utf16().flat_map(bytes).collect());
    }
    match text.chars().find(|c| encoding.encode(c.encode_utf8(&mut [0; 4])).2) {
        Some(missing) => Err(Error::new(format!("it is in {}, which has no `{missing}`", encoding.name()))),
        None => Ok(encoding.encode(text).0.into_owned()),
    }
}

/// For each offset of a character in a decoded text, and for its end: that offset in the bytes.
fn byte_offsets(bytes: &[u8], text: &str, encoding: &'static Encoding) -> Vec<usize> {
    let mut offsets = vec![bytes.len(); text.len() + 1];
    let (mut decoder, mut decoded, mut read) =
        (encoding.new_decoder_without_bom_handling(), String::with_capacity(text.len() + 16), 0);
    for (at, c) in text.char_indices() {
        offsets[at] = read;
        if encoding == UTF_8 {
            // A stray byte of a code page has become one character.
            read += if bytes[read..].starts_with(c.encode_utf8(&mut [0; 4]).as_bytes()) {
                c.len_utf8()
            } else {
                1
            };
            continue;
        }
        while decoded.len() <= at && read < bytes.len() {
            let _ = decoder.decode_to_string(&bytes[read..=read], &mut decoded, false);
            read += 1;
        }
    }
    offsets
}
