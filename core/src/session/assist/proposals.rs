//! What can be typed at a place in a text: keywords, the names that the text has, and templates.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::{Language, TextFile};
use crate::cfg::{SymbolId, Syntax};
use crate::document::{Fragment, first_templates, tokens};
use crate::parse::{Failure, Parser};
use crate::scan::Token;
use crate::source::Result;
use crate::support::Order;

/// How many templates and how many names are proposed.
const MOST: usize = 200;

/// Something to put in the place of the word that is being typed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proposal {
    /// What it is.
    pub kind: ProposalKind,
    /// Its text. In a template, the name of a symbol stands for each hole.
    pub text: String,
    /// The bytes of those names in `text`.
    pub holes: Vec<Range<usize>>,
    /// The symbol that it makes, unless it is a keyword or a sign.
    pub symbol: Option<String>,
}

/// What a [`Proposal`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum ProposalKind {
    /// A word that stands elsewhere in the text as a token that can come here.
    Name,
    /// A literal with letters.
    Keyword,
    /// A rule, with holes.
    Template,
    /// Any other literal.
    Sign,
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

impl Language {
    /// All that can stand in the place of the word that ends at an offset, and the first byte of that word.
    /// After an error, that is what some beginning of a text would allow.
    pub fn proposals(&mut self, file: &TextFile, offset: usize) -> Result<(usize, Vec<Proposal>)> {
        let (text, offset) = (&*file.text, file.text.floor_char_boundary(offset));
        let start = text[..offset].trim_end_matches(is_word).len();
        self.with_parser(|parser| {
            let tokens = tokens(parser, text)?;
            let failure = if is_inside(&tokens, text, start, parser)? {
                None
            } else {
                parser.last_continuation(&text[..start])?
            };
            let Some(failure) = failure else { return Ok((start, Vec::new())) };
            let syntax = failure.syntax.as_ref().unwrap_or(parser.table.syntax());
            let mut all = names(syntax, &failure, &tokens, text, start);
            for text in failure
                .expected
                .iter()
                .filter_map(|&symbol| syntax.keyword(symbol))
                .filter(|text| !text.trim().is_empty())
            {
                let kind = if text.contains(char::is_alphabetic) {
                    ProposalKind::Keyword
                } else {
                    ProposalKind::Sign
                };
                all.push(Proposal { kind, text: text.to_owned(), holes: Vec::new(), symbol: None });
            }
            for (symbol, fragments) in
                first_templates(syntax, &failure.wanted, &failure.expected).into_iter().take(MOST)
            {
                all.push(template(syntax, symbol, fragments));
            }
            let mut seen = FxHashSet::default();
            all.retain(|own| seen.insert(own.text.clone()));
            all.order_by_key(|own| own.kind);
            Ok((start, all))
        })
    }
}

/// Whether a byte is inside a token or a comment.
fn is_inside(tokens: &[Token], text: &str, offset: usize, parser: &mut Parser<'_>) -> Result<bool> {
    let next = tokens.partition_point(|token| (token.start as usize) < offset);
    let start = next.checked_sub(1).map_or(0, |last| tokens[last].end as usize);
    if start > offset {
        return Ok(true);
    }
    let end = tokens.get(next).map_or(text.len(), |token| token.start as usize);
    let Some(last) = parser.comments(text, start..end)?.into_iter().rfind(|comment| comment.start < offset)
    else {
        return Ok(false);
    };
    let longer = format!("{}x", &text[last.start..offset]);
    Ok(offset < last.end
        || (!text[last.end..offset].contains('\n') && parser.longest_match(&longer)? == longer.len()))
}

fn names(syntax: &Syntax, failure: &Failure, tokens: &[Token], text: &str, typed: usize) -> Vec<Proposal> {
    let (mut seen, mut names) = (FxHashSet::default(), Vec::new());
    for token in
        tokens.iter().filter(|token| token.symbol != Token::NO_MATCH && token.start as usize != typed)
    {
        let word = &text[token.start as usize..token.end as usize];
        let is_name = word.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && word.chars().all(|c| is_word(c) || (c == ' ' && syntax.has_words()));
        let fits = |&&symbol: &&SymbolId| {
            symbol == token.symbol
                || (syntax.is_word(symbol) && syntax.first_of(&[symbol]).0.contains(token.symbol.index()))
        };
        if is_name
            && syntax.keyword(token.symbol).is_none()
            && names.len() < MOST
            && seen.insert(word)
            && let Some(&symbol) = failure.expected.iter().find(fits)
        {
            let symbol = Some(syntax.symbol(symbol).name.to_string());
            names.push(Proposal {
                kind: ProposalKind::Name,
                text: word.to_owned(),
                holes: Vec::new(),
                symbol,
            });
        }
    }
    names
}

fn template(syntax: &Syntax, symbol: SymbolId, fragments: Vec<Fragment<'_>>) -> Proposal {
    let (mut text, mut holes, mut before) = (String::new(), Vec::new(), "");
    for Fragment { blank, text: word, is_hole } in fragments {
        let is_tight =
            ["(", "[", "."].contains(&before) || (!is_hole && [",", ";", ")", "]", "."].contains(&word));
        text += if is_tight && blank == " " { "" } else { blank };
        if is_hole {
            holes.push(text.len()..text.len() + word.len());
        }
        text += word;
        before = if is_hole { "" } else { word };
    }
    let host = syntax.hosts(symbol).first().copied().unwrap_or(symbol);
    Proposal { kind: ProposalKind::Template, text, holes, symbol: Some(syntax.symbol(host).name.to_string()) }
}
