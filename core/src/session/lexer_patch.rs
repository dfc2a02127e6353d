//! The part of `:patch` that is about a Flex file: which tokens and `scan` rules the session has added to a lexer, or deleted.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Session;
use super::loaded::LoadedFile;
use crate::export::flex_pattern;
use crate::grammar::{
    Action, Declaration, Declared, Element, Grammar, LexerOptions, Matcher, Moment, Scan, Scope, Step, Text,
    Yield,
};
use crate::notation::flex::{self, Helper, LexerChanges, Options};
use crate::notation::patch::Patch;
use crate::notation::yacc;
use crate::source::Result;

/// The names that the code of Flex and of C's library has for other things.
const RESERVED: [&str; 7] = ["BEGIN", "ECHO", "REJECT", "INITIAL", "EOF", "NULL", "FILE"];
const SIGNS: &str = "!BANG \"QUOTE #HASH $DOLLAR %PERCENT &AND 'APOSTROPHE (LPAREN )RPAREN *STAR +PLUS ,COMMA -MINUS .DOT /SLASH \
    :COLON ;SEMICOLON <LESS =EQUALS >GREATER ?QUESTION @AT [LBRACKET \\BACKSLASH ]RBRACKET ^CARET `GRAVE {LBRACE |BAR }RBRACE ~TILDE";

/// Whether a declaration is one that a Flex file makes.
pub fn is_of_lexer(declaration: &Declaration) -> bool {
    matches!(declaration, Declaration::Scan(_))
        || declaration.foreign::<Options>().is_some()
        || declaration.foreign::<Helper>().is_some()
}

/// A name for the token of a literal, such as `STAR_STAR`.
fn name_for(literal: &str) -> String {
    let mut parts: Vec<String> = Vec::new();
    for piece in
        literal.as_bytes().chunk_by(|one, other| one.is_ascii_alphanumeric() && other.is_ascii_alphanumeric())
    {
        let sign = SIGNS.split_whitespace().find(|own| own.as_bytes()[0] == piece[0]).map(|own| &own[1..]);
        if piece[0].is_ascii_alphanumeric() {
            parts.push(String::from_utf8_lossy(piece).to_uppercase());
        } else if !literal.contains(char::is_alphabetic) {
            parts.extend(sign.map(str::to_owned));
        }
    }
    let name = parts.join("_");
    if name.starts_with(char::is_alphabetic) { name } else { format!("TOKEN_{name}") }
}

/// The literals that a module's rules have and that neither its lexer nor a token stands for.
fn new_literals<'a>(scope: &Scope<'a>) -> Vec<Text> {
    let mut literals = Vec::new();
    for element in scope.module.declarations().filter_map(Declaration::rule).flat_map(|rule| &rule.body) {
        if let Element::Match(Matcher::Literal(text)) = scope.symbol(element)
            && !scope.is_scanned(&text)
            && !literals.contains(&text)
        {
            literals.push(text);
        }
    }
    literals
}

/// The grammar with a declared token for all that the lexer of a module must return by name.
pub fn with_named_tokens(grammar: &Grammar, module: &Text, old: &LoadedFile) -> Result<Grammar> {
    let scope = Scope::new(grammar, grammar.module(module)?);
    let modes = Options::of(scope.module).map_or(&[][..], |options| &options.modes);
    let (mut steps, mut names) = (vec![Action::Open(module.clone())], FxHashSet::default());
    for literal in new_literals(&scope).into_iter().filter(|literal| literal.len() > 1) {
        let mut name = name_for(&literal);
        while RESERVED.contains(&&*name)
            || scope.defines(&name)
            || modes.iter().any(|own| **own == name)
            || !names.insert(name.clone())
        {
            name += "_TOKEN";
        }
        steps.push(Action::declare(Declaration::Token(name.into(), vec![Matcher::Literal(literal)])));
    }
    let known: FxHashSet<&Text> =
        old.own.iter().chain(&old.others).filter_map(|own| own.declaration.defines()).collect();
    for declaration in scope.module.declarations().filter(|own| matches!(own, Declaration::Scan(_))) {
        let is_declared = |name: &Text| {
            scope.module.declarations().any(|own| matches!(own, Declaration::Token(own, _) if own == name))
        };
        if let Some(name) = declaration.defines().filter(|name| !known.contains(name) && !is_declared(name)) {
            steps.push(Action::declare(Declaration::Token(name.clone(), Vec::new())));
        }
    }
    grammar.edited(&steps.into_iter().map(|action| Step::new(action, 0..0)).collect::<Vec<_>>())
}

fn scan_of(declared: &Declared) -> Option<&Scan> {
    if let Declaration::Scan(scan) = &*declared.declaration { Some(scan) } else { None }
}

fn token_rule(matcher: &Matcher, token: Element, options: &LexerOptions) -> Scan {
    let matcher = match matcher {
        Matcher::Literal(text) if options.is_caseless && text.contains(char::is_alphabetic) => {
            Matcher::Caseless(text.clone())
        }
        other => other.clone(),
    };
    Scan::new(matcher, Yield::Token(token))
}

impl Session {
    /// The patch of a file's lexer, and the declarations that the lexer will make from now on.
    /// `grammar_text` is the Bison file with its own patch.
    pub(super) fn lexer_patch(
        &self,
        file: &LoadedFile,
        text: &str,
        scope: &Scope<'_>,
        grammar_text: &str,
    ) -> Result<(Patch, Vec<Arc<Declared>>)> {
        let options = &Options::of(scope.module).cloned().unwrap_or_default();
        let ever = || {
            file.earlier.iter().map(|version| &**version).chain([file]).flat_map(|version| &version.others)
        };
        let (mut new, mut written, mut unwritten) = (Vec::new(), Vec::new(), Vec::new());
        for declared in scope
            .module
            .declared()
            .iter()
            .filter(|own| file.others.iter().all(|old| old.declaration != own.declaration))
        {
            match &*declared.declaration {
                Declaration::Token(name, matchers) => new
                    .extend(matchers.iter().map(|own| token_rule(own, Element::Name(name.clone()), options))),
                Declaration::Scan(scan)
                    if scan.moment == Moment::Match
                        && scan
                            .code
                            .as_ref()
                            .is_none_or(|code| !code.contains("::") && !code.contains("__opaque")) =>
                {
                    new.push(Scan::clone(scan));
                    written.push(declared.clone());
                }
                other if is_of_lexer(other) && ever().all(|old| *old.declaration != *other) => {
                    unwritten.push(declared.clone())
                }
                _ => {}
            }
        }
        // A rule such as `. return yytext[0];` may give a new character already.
        let mut characters = new_literals(scope);
        if !characters.is_empty() {
            let again =
                yacc::read(grammar_text, 0, &scope.module.name, &file.load().companions)?.declared_from(0);
            let is_returned = |token: &Element| {
                again.iter().any(|own| matches!(&**own, Declaration::Scan(scan) if scan.tokens().any(|other| other == token)))
            };
            characters.retain(|own| !is_returned(&Element::literal(own.clone())));
        }
        new.extend(
            characters
                .into_iter()
                .map(|own| Scan::new(Matcher::Literal(own.clone()), Yield::Token(Element::literal(own)))),
        );

        let now: FxHashSet<&Scan> = scope.module.declared().iter().filter_map(|own| scan_of(own)).collect();
        let old = file.others.iter().filter_map(|own| Some((scan_of(own)?, own.site.as_ref()?.span.clone())));
        let old = old.map(|(scan, span)| (scan, span, now.contains(scan))).collect();
        let losses = RefCell::new(Vec::new());
        let spell =
            |matcher: &Matcher| flex_pattern(matcher, &mut losses.borrow_mut(), &self.workspace.budget);
        let mut patch = flex::patch(text, &LexerChanges { options, old, new, spell: &spell })?;
        patch.warnings.extend(losses.take().into_iter().map(|message| (message, None)));
        let stays = |own: &Arc<Declared>| {
            (format!("`{}` stays in the session, and is not written to the lexer", own.declaration), None)
        };
        patch.warnings.extend(unwritten.iter().map(stays));
        Ok((Patch { unwritten, ..patch }, written))
    }
}
