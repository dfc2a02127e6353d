//! A module as a Bison grammar and a Flex lexer, which together build a program that checks a text.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::sync::Arc;

use super::precedence::with_precedences;
use super::{Export, Identifiers, flex};
use crate::cfg::{Catalog, RuleId, SymbolId, SymbolKind, Syntax};
use crate::grammar::{Associativity, Form, Preference};
use crate::source::{Budget, Error, Result};
use crate::support::Order;
use crate::table::{Automaton, Method};

const RESERVED: &str = "error YYEOF YYUNDEF YYerror YYEMPTY";
pub const TOKEN_PREFIX: &str = "TOK_";

const PROGRAM: &str = r#"
void yyerror(const char *message) { fprintf(stderr, "%s\n", message); }

int main(void) { return yyparse() || yynerrs; }
"#;

struct Writer<'a> {
    syntax: &'a Syntax,
    names: Vec<String>,
    /// A token for each level of precedence.
    levels: BTreeMap<u32, (Option<Associativity>, Vec<String>)>,
    is_general: bool,
}

/// `header` is the name of the header that Bison will write.
pub fn bison(
    module: &Arc<Syntax>,
    start: SymbolId,
    header: &str,
    catalog: &Catalog,
    budget: &Budget,
) -> Result<Export> {
    let mut export = Export::default();
    if module.is_terminal(start) || !module.productive()[start.index()] {
        return Err(Error::new(format!(
            "{} has no rule that derives a text, and Bison needs one",
            module.symbol(start).name
        ))
        .hint("`:check` shows which symbols are at fault"));
    }
    let syntax = with_precedences(module, start, catalog, budget)?.unwrap_or_else(|| {
        export.warnings.push("no Yacc precedences act as these priorities do, so they are left out: the parser takes any of a text's trees, and what `non-assoc` rejects".to_owned());
        let mut bare = Syntax::clone(module);
        bare.priorities = Default::default();
        Arc::new(bare)
    });
    let automaton = Automaton::new(&syntax, start, Method::Parser, catalog, budget)?;
    let is_general = automaton.states.iter().any(|state| !state.actions.contested().is_clear());
    let mut identifiers = Identifiers::without(RESERVED);
    let writer = Writer::new(&syntax, is_general, &mut identifiers);
    let listed = |symbols: &mut dyn Iterator<Item = SymbolId>| {
        symbols.map(|symbol| syntax.spell(symbol, Form::Ebnf)).collect::<Vec<_>>().join(", ")
    };
    let reachable = module.reachable(start);
    let mut warn = |symbols: String, rest: &str| {
        if !symbols.is_empty() {
            export.warnings.push(format!("{symbols}: {rest}"));
        }
    };
    let used =
        |symbols: fixedbitset::FixedBitSet| listed(&mut symbols.intersection(&reachable).map(SymbolId::new));
    warn(used(module.cyclic()), "a symbol that derives itself can send Bison's parser into a loop");
    warn(
        if is_general { used(module.hidden_left_recursive()) } else { String::new() },
        "left recursion behind an empty symbol can send Bison's parser into a loop",
    );
    warn(
        listed(
            &mut syntax
                .symbol_ids()
                .filter(|&symbol| !syntax.is_terminal(symbol) && syntax.lexicon.guards(symbol)),
        ),
        "Bison has no reject rules or follow restrictions",
    );
    warn(
        listed(
            &mut syntax
                .rule_ids()
                .filter(|&rule| syntax.rule(rule).at_end)
                .map(|rule| syntax.rule(rule).head),
        ),
        "`{at-end}` became Bison's end marker, which a text has only once",
    );
    warn(
        listed(
            &mut syntax.symbol_ids().filter(|&symbol| syntax.symbol(symbol).kind == SymbolKind::Undefined),
        ),
        "undefined, and so declared as a token that the lexer never returns",
    );
    let lexer = flex::flex(&syntax, &writer.names, header, &mut export.warnings, budget)?;
    export.files = vec![("y", writer.grammar(start, &reachable)), ("l", lexer)];
    Ok(export)
}

fn sign_name(sign: char) -> &'static str {
    const NAMES: &str = "BANG QUOTE HASH DOLLAR PERCENT AND APOSTROPHE OPEN CLOSE STAR PLUS COMMA MINUS DOT SLASH COLON SEMICOLON LESS EQUAL \
        GREATER QUESTION AT OPEN_SQUARE BACKSLASH CLOSE_SQUARE CARET UNDERSCORE BACKQUOTE OPEN_CURLY BAR CLOSE_CURLY TILDE";
    ('!'..='~')
        .filter(char::is_ascii_punctuation)
        .zip(NAMES.split_whitespace())
        .find(|&(other, _)| other == sign)
        .map_or("", |(_, name)| name)
}

impl<'a> Writer<'a> {
    fn new(syntax: &'a Syntax, is_general: bool, identifiers: &mut Identifiers) -> Self {
        let mut names = vec!["YYEOF".to_owned(); syntax.symbols.len()];
        // The user's own names have the first claim.
        let mut order: Vec<SymbolId> = syntax.symbol_ids().skip(1).collect();
        order.order_by_key(|&symbol| {
            syntax.symbol(symbol).kind == SymbolKind::Literal || syntax.symbol(symbol).kind.is_helper()
        });
        for id in order {
            let symbol = syntax.symbol(id);
            let spell_signs = || {
                symbol
                    .name
                    .chars()
                    .map(|c| {
                        if c.is_ascii_punctuation() && c != '_' {
                            format!(" {} ", sign_name(c))
                        } else {
                            c.to_ascii_uppercase().to_string()
                        }
                    })
                    .collect::<String>()
            };
            let first_word = symbol
                .name
                .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
                .find(|word| !word.is_empty())
                .unwrap_or("sign");
            names[id.index()] = match symbol.kind {
                _ if syntax.error_token == Some(id) => "error".to_owned(),
                SymbolKind::Token if symbol.name.starts_with('/') => identifiers.fresh("PATTERN", ""),
                SymbolKind::Literal => identifiers.fresh(&spell_signs(), "TOKEN"),
                SymbolKind::Group => identifiers.fresh(&format!("{first_word}_group"), "group"),
                SymbolKind::Optional => identifiers.fresh(&format!("{first_word}_opt"), "opt"),
                SymbolKind::List => identifiers.fresh(
                    &format!("{first_word}_list{}", if symbol.name.ends_with('*') { "_opt" } else { "" }),
                    "list",
                ),
                _ => identifiers.fresh(&symbol.name, "symbol"),
            };
        }
        let mut levels: BTreeMap<u32, (_, Vec<String>)> = BTreeMap::new();
        for (symbol, name) in syntax.symbols.iter().zip(&names).take(syntax.terminal_count) {
            symbol.precedence.iter().for_each(|own| {
                levels.entry(own.level).or_insert((own.associativity, Vec::new())).1.push(name.clone())
            });
        }
        for own in syntax.rules.iter().filter_map(|rule| rule.precedence) {
            levels
                .entry(own.level)
                .or_insert_with(|| (own.associativity, vec![identifiers.fresh("LEVEL", "")]));
        }
        Self { syntax, names, levels, is_general }
    }

    fn grammar(&self, start: SymbolId, reachable: &fixedbitset::FixedBitSet) -> String {
        let syntax = self.syntax;
        let mut text = format!(
            "/* Exported by gramlab. */\n%define api.token.prefix {{{TOKEN_PREFIX}}}\n%define parse.error verbose\n%no-default-prec\n"
        );
        text += "%code {\n#include <stdio.h>\nint yylex(void);\nvoid yyerror(const char *message);\n";
        if self.is_general {
            text += "/* An ambiguous text is accepted, with either of its trees. */\nstatic YYSTYPE either(YYSTYPE one, YYSTYPE other) { (void) other; return one; }\n";
        }
        text += if self.is_general { "}\n%glr-parser\n\n" } else { "}\n\n" };
        for (symbol, name) in syntax
            .symbols
            .iter()
            .zip(&self.names)
            .take(syntax.terminal_count)
            .skip(1)
            .filter(|(_, name)| *name != "error")
        {
            let can_be_alias = symbol.kind == SymbolKind::Literal
                && symbol.name.bytes().all(|byte| byte.is_ascii_graphic() && !b"\"\\".contains(&byte));
            let is_unique = syntax
                .symbols
                .iter()
                .filter(|other| other.kind == SymbolKind::Literal && other.name == symbol.name)
                .count()
                == 1;
            let _ = writeln!(
                text,
                "%token {name}{}",
                if can_be_alias && is_unique { format!(" \"{}\"", symbol.name) } else { String::new() }
            );
        }
        for (associativity, tokens) in self.levels.values() {
            let _ = writeln!(
                text,
                "%{} {}",
                associativity.map_or("precedence".to_owned(), |side| side.to_string().replace('-', "")),
                tokens.join(" ")
            );
        }
        let _ = writeln!(text, "%start {}\n\n%%", self.names[start.index()]);
        for head in syntax.symbol_ids().skip(syntax.terminal_count).filter(|head| reachable[head.index()]) {
            let alternatives: Vec<String> =
                syntax.rules_of(head).iter().map(|&rule| self.alternative(rule)).collect();
            let _ =
                writeln!(text, "\n{}\n  : {}\n  ;", self.names[head.index()], alternatives.join("\n  | "));
        }
        text + "\n%%\n" + PROGRAM
    }

    fn alternative(&self, id: RuleId) -> String {
        let (syntax, rule) = (self.syntax, self.syntax.rule(id));
        let mut words: Vec<String> = syntax
            .body(id)
            .iter()
            .chain(rule.at_end.then_some(&SymbolId::END))
            .map(|symbol| self.names[symbol.index()].clone())
            .collect();
        if words.is_empty() {
            words.push("%empty".to_owned());
        }
        if let Some(tokens) = rule.precedence.map(|own| &self.levels[&own.level].1) {
            words.push(format!(
                "%prec {}",
                words.iter().find(|word| tokens.contains(word)).unwrap_or(&tokens[0])
            ));
        }
        if self.is_general
            && syntax.rules_of(rule.head).iter().any(|&other| syntax.rule(other).preference.is_some())
        {
            words.push(format!(
                "%dprec {}",
                rule.preference.map_or(2, |preference| if preference == Preference::Prefer { 3 } else { 1 })
            ));
        }
        if self.is_general {
            words.push("%merge <either>".to_owned());
        }
        words.extend(
            rule.label.iter().filter(|label| !label.contains("*/")).map(|label| format!("/* {label} */")),
        );
        words.join(" ")
    }
}
