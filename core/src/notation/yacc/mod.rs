//! Bison and Yacc grammar files, each read as one module.
//! Code is skipped. What shapes the table is kept: rules, mid-rule actions, aliases and precedences.

mod lexemes;
mod module;
mod outline;

pub use lexemes::unescape;

use rustc_hash::FxHashSet;

use self::lexemes::{Lexeme, Rule};
use super::{Companions, Reading, imported_name};
use crate::cfg::{SymbolId, SymbolKind, Syntax};
use crate::grammar::typography::NEARLY_EMPTY;
use crate::grammar::{Action, Declaration};
use crate::source::{Error, Result, Source, Span};

/// The edit that makes `text[start..]` the whole content of a module.
pub fn read(text: &str, start: usize, module: &str, companions: &Companions) -> Result<Reading> {
    let mut lexemes = lexemes::lex(text, start)?;
    lexemes.iter_mut().for_each(|lexeme| lexeme.text = imported_name(lexeme.text));
    let outline = outline::outline(&lexemes, text.len())?;
    let lexer = companions.lexer.as_ref().map(|path| companions.read(path)).transpose()?;
    let lexer = lexer.as_ref().map(|(name, text)| Source { file: Some(name), text });
    Ok(module::declare(outline, text.len(), lexer)?.filling(module))
}

/// Rules without the rest of a file, as a book prints them. A name with no rule is a token if it is in capitals, or
/// if the rules are a whole grammar.
pub fn read_rules(text: &str, part: Span, defines: &dyn Fn(&str) -> bool, is_whole: bool) -> Result<Reading> {
    let mut lexemes = lexemes::lex_with_references(&text[..part.end], part.start)?;
    lexemes.iter_mut().for_each(|lexeme| lexeme.text = imported_name(lexeme.text));
    // These would be skipped, but in EBNF they are an option and a repetition.
    let is_ebnf = |lexeme: &&Lexeme<'_>| {
        lexeme.kind == Rule::reference
            || (lexeme.kind == Rule::code
                && !lexeme.text.contains(['$', ';'])
                && lexeme.text.contains(char::is_alphabetic))
    };
    let is_file = lexemes.iter().any(|lexeme| lexeme.kind == Rule::separator);
    let has_equals = |pair: &[Lexeme<'_>]| {
        text[pair[0].span.end..pair[1].span.start].trim_matches(char::is_whitespace).starts_with(['=', ','])
    };
    if let Some(lexeme) = lexemes
        .iter()
        .find(is_ebnf)
        .or(lexemes.windows(2).find(|pair| has_equals(pair)).map(|pair| &pair[1]))
        .filter(|_| !is_file)
    {
        return Err(Error::new("these are not Yacc's rules").at(part.start..lexeme.span.end));
    }
    lexemes.retain(|lexeme| lexeme.kind != Rule::reference);
    let mut outline = if is_file {
        outline::outline(&lexemes, part.end)?
    } else {
        outline::of_sections(&[], &lexemes, part.end)?
    };
    let heads: FxHashSet<&str> = outline.rules.iter().map(|rule| rule.head.text).collect();
    for rule in &mut outline.rules {
        rule.body.retain(|symbol| heads.contains(symbol.text) || !NEARLY_EMPTY.contains(&symbol.text));
    }
    let is_token = |name: &str| {
        !heads.contains(name) && !defines(name) && (is_whole || !name.contains(char::is_lowercase))
    };
    let used = outline.rules.iter().flat_map(|rule| &rule.body);
    let tokens: Vec<_> = used
        .filter(|symbol| symbol.kind == Rule::name && is_token(symbol.text))
        .map(|&token| (token, None))
        .collect();
    outline.tokens.extend(tokens);
    let names_start = outline.start.is_some();
    let mut reading = module::declare(outline, text.len(), None)?;
    if !names_start && !is_whole {
        reading.steps.retain(|step| !matches!(&step.action, Action::Declare(start) if matches!(**start, Declaration::Start(_))));
    }
    Ok(Reading { notation: Some("Yacc's rules".to_owned()), ..reading })
}

/// Yacc's `error`: a token of that name with no text but the name, which it has where there is no lexer.
pub fn error_token(syntax: &Syntax) -> Option<SymbolId> {
    const NAME: &str = "error";
    let (token, _) = syntax
        .named_symbols()
        .find(|&(symbol, name)| name == NAME && syntax.symbol(symbol).kind == SymbolKind::Token)?;
    syntax.lexicon.rules_of(token).all(|rule| rule.matcher.text() == Some(NAME)).then_some(token)
}
