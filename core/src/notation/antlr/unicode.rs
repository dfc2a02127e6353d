//! The Unicode properties of `\p{…}`. The regex crate knows most. These are the further names that ANTLR has.

use unicode_blocks::find_unicode_block;

use crate::notation::regex;

/// POSIX's classes as Unicode's Technical Standard 18 defines them, and ANTLR's own names for emoji.
const CLASSES: [(&str, &str); 11] = [
    ("alnum", r"\p{Alphabetic}\p{Nd}"),
    ("blank", r"\p{Zs}\t"),
    ("graph", r"[^\p{White_Space}\p{Cc}\p{Cn}]"),
    ("print", r"[^\p{Cc}\p{Cn}\p{Zl}\p{Zp}]"),
    ("xdigit", r"\p{Nd}\p{Hex_Digit}"),
    ("ep", r"\p{Extended_Pictographic}"),
    ("emojipresentation=emojidefault", r"[\p{Emoji}&&\p{Emoji_Presentation}]"),
    ("emojipresentation=textdefault", r"[\p{Emoji}--\p{Emoji_Presentation}]"),
    ("emojipresentation=text", r"\P{Emoji}"),
    ("emojirk", r"\p{Regional_Indicator}*\#0-9\x{A9}\x{AE}\x{2122}\x{3030}\x{303D}"),
    ("emojinrk", r"[\p{Emoji}--[\p{Regional_Indicator}*\#0-9\x{A9}\x{AE}\x{2122}\x{3030}\x{303D}]]"),
];

/// Short or older names of blocks that grammars use.
const BLOCK_ALIASES: [(&str, &str); 6] = [
    ("ascii", "basiclatin"),
    ("latin1", "latin1supplement"),
    ("latin1sup", "latin1supplement"),
    ("greek", "greekandcoptic"),
    ("cjk", "cjkunifiedideographs"),
    ("hangul", "hangulsyllables"),
];

/// A property, as part of the inside of a pattern's class.
pub fn property(name: &str, is_negated: bool) -> Option<String> {
    let own = format!("\\{}{{{name}}}", if is_negated { 'P' } else { 'p' });
    let name = plain(name);
    let inside = match CLASSES.iter().find(|(known, _)| *known == name) {
        Some((_, inside)) => (*inside).to_owned(),
        None if regex_syntax::parse(&own).is_ok() => return Some(own),
        None => block(["in", "block=", "blk="].iter().find_map(|prefix| name.strip_prefix(prefix))?)?,
    };
    Some(if is_negated { regex::class(&inside, true) } else { inside })
}

fn plain(name: &str) -> String {
    name.to_lowercase().replace([' ', '_', '-'], "")
}

fn block(name: &str) -> Option<String> {
    let name = BLOCK_ALIASES.iter().find(|(alias, _)| *alias == name).map_or(name, |(_, full)| full);
    if name.ends_with("surrogates") {
        return Some(String::new());
    }
    // Each block begins at a multiple of 16.
    let mut blocks = (0..=u32::from(char::MAX))
        .step_by(16)
        .filter_map(|code| find_unicode_block(char::from_u32(code)?).filter(|block| block.start() == code));
    blocks.find(|block| plain(block.name()) == name).map(|block| regex::range(block.start(), block.end()))
}
