//! The text of an `{adds: …}` or `{removes: …}`, in which `$2` is the text of the rule's second symbol.
//! That is a literal, except as a head, where it is a name as `@2` is anywhere. Alone it is whole rules.

use super::{Name, Quoted};

/// Each `$N` and `@N` outside quotes: its bytes, and its number.
pub fn references(template: &str) -> Vec<(std::ops::Range<usize>, usize)> {
    let (mut found, mut quote, mut characters) = (Vec::new(), None, template.char_indices());
    while let Some((at, c)) = characters.next() {
        match (quote, c) {
            (Some(_), '\\') => drop(characters.next()),
            (Some(open), _) => quote = (open != c).then_some(open),
            (None, '"' | '`' | '/') if template[at + 1..].contains(c) => quote = Some(c),
            (None, '$' | '@') => {
                let digits = template[at + 1..].bytes().take_while(u8::is_ascii_digit).count();
                if digits > 0 {
                    found.push((at..at + 1 + digits, template[at + 1..][..digits].parse().unwrap_or(0)));
                }
            }
            _ => {}
        }
    }
    found
}

pub fn instantiated(template: &str, parts: &[&str]) -> String {
    let (mut text, mut done) = (String::new(), 0);
    for (span, number) in references(template) {
        let part = parts.get(number.wrapping_sub(1)).copied().unwrap_or_default();
        text += &template[done..span.start];
        text += &match span.start {
            0 if span.end == template.len() => part.to_owned(),
            at if at == 0 || template[at..].starts_with('@') => Name(part).to_string(),
            _ if part.is_empty() => String::new(),
            _ => Quoted(part).to_string(),
        };
        done = span.end;
    }
    text + &template[done..]
}
