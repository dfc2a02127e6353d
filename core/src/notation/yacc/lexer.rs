//! Joins a Bison grammar with its Flex file: tells that what the grammar has, and declares what it gives.

use rustc_hash::{FxHashMap, FxHashSet};

use super::PREDEFINED;
use super::lexemes::{Rule, lex_all};
use super::outline::{Outline, Symbol};
use super::symbols::{Symbols, Token};
use crate::grammar::{Declaration, Element};
use crate::notation::{Companions, Reading, flex};
use crate::source::{Result, Source};

/// Bison numbers its tokens from the one after this, or after the highest number that the file gives.
const LAST_RESERVED: i64 = 257;

/// The tokens of a file with their numbers, and its code.
pub fn described<'a>(outline: &'a Outline<'a>, symbols: &'a Symbols<'a>, text: &'a str) -> flex::Grammar<'a> {
    let mut grammar = flex::Grammar::new(numbered_tokens(outline, symbols), outline.token_prefix);
    for statement in outline.statements.iter().filter(|statement| statement.name == "code") {
        let is_shared = statement.arguments.iter().any(|word| matches!(word.text, "requires" | "provides"));
        for code in statement.arguments.iter().filter(|argument| argument.kind == Rule::code) {
            if is_shared {
                grammar.shared_code += &format!("{}\n", code.value());
            }
            grammar.own_code += &format!("{}\n", code.value());
        }
    }
    let lexemes = lex_all(text, 0).unwrap_or_default();
    for prologue in lexemes.iter().filter(|lexeme| lexeme.kind == Rule::prologue) {
        grammar.own_code += &format!("{}\n", &prologue.text[2..prologue.text.len() - 2]);
    }
    let second_separator = lexemes.iter().filter(|lexeme| lexeme.kind == Rule::separator).nth(1);
    grammar.own_code += second_separator.map_or("", |separator| &text[separator.end..]);
    // Each action, by its rule and by how many parts of that come before it.
    let mut places = Vec::new();
    for (number, rule) in outline.rules.iter().enumerate() {
        for (place, action) in
            rule.body.iter().chain(&rule.action).enumerate().filter(|(_, part)| part.kind == Rule::code)
        {
            grammar.actions.push(action.text);
            places.push((number, place));
        }
    }
    grammar.tokens_before = Box::new(move |action| tokens_before(outline, symbols, places[action]));
    grammar
}

fn numbered_tokens(outline: &Outline<'_>, symbols: &Symbols<'_>) -> Vec<flex::Token> {
    let in_rules = || outline.rules.iter().flat_map(|rule| rule.body.iter().copied());
    let element = |symbol: Symbol<'_>| symbols.elements.get(&*symbol.key());
    let used: FxHashSet<&Element> = in_rules().filter_map(element).collect();
    let mut numbers: FxHashMap<&Element, i64> = FxHashMap::default();
    for [token, number] in outline.statements.iter().flat_map(|statement| statement.arguments.array_windows())
    {
        numbers.extend(element(token).zip(number.number().map(|own| own as i64)));
    }
    let mut last = numbers.values().copied().fold(LAST_RESERVED, i64::max);
    let (mut tokens, mut seen) = (Vec::new(), FxHashSet::default());
    let declared = outline.statements.iter().flat_map(|statement| statement.symbols());
    for symbol in declared.chain(in_rules()).filter(|symbol| !PREDEFINED.contains(&symbol.text)) {
        let Some(element) = element(symbol).filter(|&own| seen.insert(own)) else { continue };
        let code = if symbol.kind == Rule::character { symbol.unquoted().chars().next() } else { None };
        let number = code
            .map(|code| i64::from(u32::from(code)))
            .or(numbers.get(element).copied())
            .unwrap_or_else(|| {
                last = last.saturating_add(1);
                last
            });
        tokens.push(flex::Token {
            element: element.clone(),
            number,
            is_used: number != 0 && used.contains(element),
        });
    }
    tokens
}

/// The tokens that can be the last before a place in a rule.
fn tokens_before(outline: &Outline<'_>, symbols: &Symbols<'_>, place: (usize, usize)) -> Vec<Element> {
    let mut nullable: FxHashSet<&str> = FxHashSet::default();
    let is_empty =
        |part: &Symbol<'_>, nullable: &FxHashSet<&str>| !part.is_symbol() || nullable.contains(part.text);
    while let Some(rule) = outline.rules.iter().find(|rule| {
        !nullable.contains(rule.head.text) && rule.body.iter().all(|part| is_empty(part, &nullable))
    }) {
        nullable.insert(rule.head.text);
    }
    // With each place, whether what stands before the head of its rule counts too.
    let (mut pending, mut seen, mut tokens) = (vec![(place, true)], FxHashSet::default(), Vec::new());
    while let Some(((number, place), looks_outside)) = pending.pop() {
        if !seen.insert((number, place, looks_outside)) {
            continue;
        }
        let rule = &outline.rules[number];
        let Some(last) = place.checked_sub(1).map(|at| rule.body[at]) else {
            for (number, other) in outline.rules.iter().enumerate().filter(|_| looks_outside) {
                let uses = other.body.iter().enumerate().filter(|(_, part)| part.text == rule.head.text);
                pending.extend(uses.map(|(place, _)| ((number, place), true)));
            }
            continue;
        };
        tokens.extend(symbols.elements.get(&*last.key()).filter(|own| !tokens.contains(*own)).cloned());
        let own = outline.rules.iter().enumerate().filter(|(_, other)| other.head.text == last.text);
        pending.extend(own.map(|(number, other)| ((number, other.body.len()), false)));
        if is_empty(&last, &nullable) {
            pending.push(((number, place - 1), looks_outside));
        }
    }
    tokens
}

/// Declares the rules of a lexer, and leaves in `tokens` those that no rule is for, with no text.
pub fn declare(
    (source, companions): (Source<'_>, &Companions),
    (outline, text): (&Outline<'_>, &str),
    symbols: &mut Symbols<'_>,
    tokens: &mut Vec<Token>,
    reading: &mut Reading,
) -> Result<()> {
    let lexer = flex::read(source.text, &described(outline, symbols, text), companions)
        .map_err(|error| error.locate(source))?;
    let base = reading.include(text.len(), source.file.unwrap_or_default().to_owned(), source.text);
    let [weighty, slight] = lexer
        .warnings
        .map(|all| all.into_iter().map(move |(message, span)| (message, base + span.start..base + span.end)));
    reading.warnings.splice(..0, weighty);
    let defined: FxHashSet<&Element> =
        lexer.scans.iter().filter_map(|(scan, _)| scan.result.token()).collect();
    let returned: FxHashSet<&Element> = lexer.scans.iter().flat_map(|(scan, _)| scan.tokens()).collect();
    tokens.retain(|(name, ..)| !defined.contains(&Element::Name(name.clone())));
    tokens.iter_mut().for_each(|(_, matchers, _)| matchers.clear());
    let end = outline.end.and_then(|end| symbols.elements.get(&*end.key())).cloned();
    let mut warned = FxHashSet::default();
    for &symbol in outline.rules.iter().flat_map(|rule| &rule.body) {
        let key = symbol.key();
        let Some(element) = symbols.elements.get_mut(&*key).filter(|own| !returned.contains(&**own)) else {
            continue;
        };
        if matches!(element, Element::Match(_)) {
            *element = Element::Name(key.clone().into());
            tokens.push((key.into(), Vec::new(), symbol.span.clone()));
        }
        let is_expected = PREDEFINED.contains(&symbol.text) || end.as_ref() == Some(element);
        if !is_expected && warned.insert(element.clone()) {
            reading.warnings.push((
                format!("the lexer never returns {}, so it matches no text", symbol.text),
                symbol.span.clone(),
            ));
        }
    }
    reading.warnings.extend(slight);
    reading.assumptions.extend(lexer.assumptions);
    reading.declare(Declaration::NoLayout, 0..0);
    lexer.others.into_iter().for_each(|declaration| reading.declare(declaration, 0..0));
    for (scan, span) in lexer.scans {
        reading.declare(Declaration::Scan(scan.into()), base + span.start..base + span.end);
    }
    Ok(())
}
