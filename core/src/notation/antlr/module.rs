//! Turns the files of a grammar into the declarations of its modules.

use rustc_hash::FxHashMap;

use super::files::{Families, Family, Located};
use super::lexer::{self, Tokens};
use super::notes::{Marker, SuperClass};
use super::parser::{EOF, Translated, Translator, end_rule, ranking};
use super::patterns::LexerRules;
use super::tree::GrammarKind;
use crate::grammar::{Action, Declaration, Production};
use crate::notation::Reading;
use crate::source::Result;

pub fn declare(Families { grammar, vocabulary }: &Families<'_>, reading: &mut Reading) -> Result<()> {
    let mut tokens = Tokens::default();
    if let Some(vocabulary) = vocabulary {
        open(vocabulary, reading);
        reading.declare(Declaration::NoLayout, 0..0);
        declare_lexer(vocabulary, &mut tokens, reading)?;
    }
    open(grammar, reading);
    match vocabulary.as_ref().zip(grammar.top().option("tokenVocab")) {
        Some((vocabulary, option)) => {
            reading.declare(Declaration::Import(vocabulary.name().into()), option.span.clone())
        }
        None => reading.declare(Declaration::NoLayout, 0..0),
    }
    declare_lexer(grammar, &mut tokens, reading)?;
    declare_parser(grammar, &tokens, reading)
}

/// Begins the module, and passes on the warnings of its files.
fn open(family: &Family<'_>, reading: &mut Reading) {
    reading.push(Action::Open(family.name().into()), 0..0);
    reading.push(Action::Clear, 0..0);
    reading.declare(Declaration::of(Marker { is_caseless: family.is_caseless() }), 0..0);
    if let Some(name) =
        family.top().option("superClass").filter(|_| family.top().outline.kind == GrammarKind::Lexer)
    {
        let base = family.top().base;
        reading.declare(
            Declaration::of(SuperClass(name.text.as_str().into())),
            base + name.span.start..base + name.span.end,
        );
    }
    for file in &family.files {
        if let Some(name) = file.option("superClass") {
            let message = format!("what {} does to the parser or lexer is left out", name.text);
            reading.warn_in(file.source(), message, name.span.clone());
        }
        for (message, span) in &file.outline.warnings {
            reading.warn_in(file.source(), message.clone(), span.clone());
        }
    }
}

fn declare_lexer(family: &Family<'_>, tokens: &mut Tokens, reading: &mut Reading) -> Result<()> {
    let (all, modes) = (family.rules(true)?, family.modes());
    let rules = LexerRules::new(&all, family.is_caseless());
    for &located in &all {
        for declaration in lexer::declarations(
            located,
            (lexer::written(located, false), located.rule.mode.as_deref()),
            &rules,
            &modes,
        )? {
            tokens.add(&declaration);
            reading.declare(declaration, located.span(&located.rule.name.span));
        }
        tokens.add_literal(located.rule);
    }
    Ok(())
}

/// The first rule that ends in `EOF` and that no other uses, or else the first.
fn start<'a>(rules: &[Located<'a>], callers: &FxHashMap<&str, Vec<&str>>) -> Option<Located<'a>> {
    let is_entry = |located: &&Located<'_>| {
        let mut last_symbols = located.rule.alternatives.iter().filter_map(|own| own.symbols().next_back());
        last_symbols.any(|last| last.is(EOF))
            && callers
                .get(located.name())
                .is_none_or(|all| all.iter().all(|&caller| caller == located.name()))
    };
    rules.iter().find(is_entry).or(rules.first()).copied()
}

fn declare_parser(family: &Family<'_>, tokens: &Tokens, reading: &mut Reading) -> Result<()> {
    let rules = family.rules(false)?;
    let mut callers: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
    for located in &rules {
        for atom in located.rule.atoms() {
            callers.entry(&atom.text).or_default().push(located.name());
        }
    }
    let Some(start) = start(&rules, &callers) else { return Ok(()) };
    reading.declare(Declaration::Start(start.name().into()), start.span(&start.rule.name.span));
    let allows_literals = family.top().outline.kind != GrammarKind::Parser || tokens.names.is_empty();
    let heads = rules.iter().map(Located::name).collect();
    let mut translator = Translator::new(tokens, Some(heads), allows_literals, family.is_caseless());
    translator.add_literals(&rules);
    for &located in &rules {
        declare_rule(located, !callers.contains_key(located.name()), &mut translator, reading)?;
    }
    reading.mentions.append(&mut translator.mentions);
    for (name, span) in translator.textless {
        if *name == *EOF {
            reading.declare(end_rule(), span);
            continue;
        }
        let place = reading.place(family.top().source(), span.clone());
        reading
            .placed_warnings
            .push((format!("no lexer rule gives the parser {name}, so it matches no text"), place));
        reading.declare(Declaration::Token(name, Vec::new()), span);
    }
    Ok(())
}

/// Every parse ends at the end of the text, so a rule that no other uses need not say so.
fn declare_rule(
    located: Located<'_>,
    is_unused: bool,
    translator: &mut Translator<'_>,
    reading: &mut Reading,
) -> Result<()> {
    let Located { rule, source, .. } = located;
    reading.mentions.push((located.name().into(), located.span(&rule.name.span)));
    let (mut productions, mut seen) =
        (Vec::<Production>::new(), FxHashMap::<Production, Translated>::default());
    for alternative in &rule.alternatives {
        let own = translator.alternative(located, alternative, is_unused)?;
        let Some(first) = seen.get(&own.production) else {
            productions.push(own.production.clone());
            seen.insert(own.production.clone(), own.clone());
            reading.declare(own.declaration(), located.span(&alternative.span));
            continue;
        };
        let message = match first.notes() {
            notes if !notes.predicates.is_empty() || notes.ends_text != own.notes().ends_text => {
                "this alternative has the symbols of an earlier one, and is one rule with that here"
            }
            _ => "ANTLR never takes this alternative: it is written twice, and is one rule here",
        };
        reading.warn_in(source, message.to_owned(), alternative.span.clone());
    }
    if let Some(priority) = ranking(productions.iter()) {
        reading.declare(priority, located.span(&rule.name.span));
    }
    Ok(())
}
