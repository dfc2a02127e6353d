//! Sorts a Bison file's lexemes into tokens, precedences and rules.
//! Symbols stay as written here, because a declaration may follow the rules that it affects.

use super::lexemes::{Lexeme, Rule};
use crate::grammar::Associativity;
use crate::source::{Error, Result, Span, did_you_mean};

/// Directives that do not change the grammar.
const IGNORED: &str = "code debug default-prec define defines destructor error-verbose expect expect-rr \
    file-prefix fixed-output-files glr-parser header initial-action language lex-param locations name-prefix \
    no-lines nondeterministic-parser nterm output param parse-param printer pure-parser require skeleton \
    token-table type union verbose yacc";

pub type Symbol<'a> = &'a Lexeme<'a>;

#[derive(Default)]
pub struct Outline<'a> {
    /// Each with its alias, if it has one.
    pub tokens: Vec<(Symbol<'a>, Option<Symbol<'a>>)>,
    pub levels: Vec<(Option<Associativity>, Vec<Symbol<'a>>)>,
    pub start: Option<Symbol<'a>>,
    pub rules: Vec<Alternative<'a>>,
    pub has_no_default_precedence: bool,
    /// What the code puts before the name of each token.
    pub token_prefix: &'a str,
    /// The name that is given to the end of the text.
    pub end: Option<Symbol<'a>>,
    pub warnings: Vec<(String, Span)>,
}

pub struct Alternative<'a> {
    pub head: Symbol<'a>,
    /// Symbols, and the actions that stand between them.
    pub body: Vec<Symbol<'a>>,
    pub precedence: Option<Symbol<'a>>,
    pub span: Span,
}

pub fn outline<'a>(lexemes: &'a [Lexeme<'a>], length: usize) -> Result<Outline<'a>> {
    let mut sections = lexemes.split(|lexeme| lexeme.kind == Rule::separator);
    let (Some(declarations), Some(rules)) = (sections.next(), sections.next()) else {
        return Err(Error::new("no `%%` line starts the rules of this Bison grammar").at(length..length));
    };
    of_sections(declarations, rules, length)
}

pub fn of_sections<'a>(
    mut declarations: &'a [Lexeme<'a>],
    mut rules: &'a [Lexeme<'a>],
    length: usize,
) -> Result<Outline<'a>> {
    let mut outline = Outline::default();
    while let Some(first) = declarations.first() {
        declarations = match first.kind {
            Rule::directive => outline.declaration(declarations)?,
            Rule::semicolon => &declarations[1..],
            _ => {
                return Err(first
                    .error("a directive such as `%token` is expected here")
                    .hint("rules come after `%%`"));
            }
        };
    }
    let mut head = None;
    while let Some(first) = rules.first() {
        rules = match (first.kind, head) {
            _ if starts_rule(rules) => outline.alternative(head.insert(first), &rules[1..])?,
            (Rule::bar, Some(head)) => outline.alternative(head, rules)?,
            (Rule::semicolon, _) => &rules[1..],
            (Rule::directive, _) => outline.declaration(rules)?,
            _ => {
                return Err(first
                    .error("a rule is expected here")
                    .hint("a rule is written `name: symbols | symbols ;`"));
            }
        };
    }
    if outline.rules.is_empty() {
        return Err(Error::new("this Bison grammar has no rules").at(length..length));
    }
    Ok(outline)
}

fn starts_rule(lexemes: &[Lexeme<'_>]) -> bool {
    matches!(lexemes, [name, colon, ..] if name.kind == Rule::name && colon.kind == Rule::colon)
}

impl<'a> Outline<'a> {
    /// Reads one directive with its arguments, and returns what follows.
    fn declaration(&mut self, lexemes: &'a [Lexeme<'a>]) -> Result<&'a [Lexeme<'a>]> {
        let ends = |&at: &usize| {
            matches!(lexemes[at].kind, Rule::directive | Rule::semicolon) || starts_rule(&lexemes[at..])
        };
        let (declaration, rest) = lexemes.split_at((1..lexemes.len()).find(ends).unwrap_or(lexemes.len()));
        let (directive, arguments) = (&declaration[0], &declaration[1..]);
        let symbols = || arguments.iter().filter(|argument| argument.is_symbol());
        match &*directive.text[1..].replace('_', "-") {
            "token" | "term" => self.declare_tokens(arguments),
            "left" => self.levels.push((Some(Associativity::Left), symbols().collect())),
            "right" => self.levels.push((Some(Associativity::Right), symbols().collect())),
            "nonassoc" | "binary" => self.levels.push((Some(Associativity::Neither), symbols().collect())),
            "precedence" => self.levels.push((None, symbols().collect())),
            "no-default-prec" => self.has_no_default_precedence = true,
            "start" => {
                self.start =
                    Some(symbols().next().ok_or_else(|| directive.error("`%start` needs a symbol"))?);
                let others = symbols().skip(1);
                self.warnings.extend(others.map(|other| {
                    (
                        format!(
                            "only the first start symbol is used; `:parse --as {}` starts here",
                            other.text
                        ),
                        other.span.clone(),
                    )
                }));
            }
            "define" if matches!(arguments, [key, value] if key.text == "lr.type" && !value.text.contains("lalr")) =>
            {
                self.warnings.push((
                    "conflicts are counted for LALR(1), whatever `lr.type` says".to_owned(),
                    directive.span.clone(),
                ));
            }
            "define"
                if let [key, value] = arguments
                    && key.text == "api.token.prefix" =>
            {
                self.token_prefix = value.text.trim_matches(['{', '}', '"', ' '])
            }
            name if IGNORED.split_whitespace().any(|ignored| ignored == name) => {}
            _ => {
                let known = ["%token", "%left", "%right", "%nonassoc", "%precedence", "%start"];
                if let Some(help) = did_you_mean(directive.text, known) {
                    return Err(directive
                        .error(format!("there is no directive `{}`", directive.text))
                        .with_help(help));
                }
                self.warnings.push((
                    format!("`{}` is unknown, and was skipped", directive.text),
                    directive.span.clone(),
                ));
            }
        }
        Ok(rest)
    }

    fn declare_tokens(&mut self, arguments: &'a [Lexeme<'a>]) {
        let first = self.tokens.len();
        for argument in arguments {
            match (argument.kind, self.tokens[first..].last_mut()) {
                (Rule::name | Rule::character, _) => self.tokens.push((argument, None)),
                (Rule::number, Some((token, _))) if argument.text == "0" => self.end = Some(*token),
                (Rule::string, Some((_, alias @ None))) => *alias = Some(argument),
                _ => {}
            }
        }
    }

    /// Reads the alternative after the `:` or `|` that `lexemes` starts with, and returns what follows.
    fn alternative(&mut self, head: Symbol<'a>, lexemes: &'a [Lexeme<'a>]) -> Result<&'a [Lexeme<'a>]> {
        let mut rule =
            Alternative { head, body: Vec::new(), precedence: None, span: lexemes[0].span.clone() };
        let mut rest = &lexemes[1..];
        while let Some((first, after)) = rest.split_first().filter(|_| !starts_rule(rest)) {
            rest = match (first.kind, first.text, after.first()) {
                (Rule::code | Rule::predicate | Rule::name | Rule::character | Rule::string, ..) => {
                    rule.body.push(first);
                    after
                }
                (Rule::tag, ..) | (_, "%empty", _) => after,
                (_, "%prec", Some(token)) if token.is_symbol() => {
                    rule.precedence = Some(token);
                    &after[1..]
                }
                (_, "%prec", _) => return Err(first.error("`%prec` needs a token")),
                (_, "%dprec" | "%merge" | "%expect" | "%expect-rr", Some(_)) => &after[1..],
                (Rule::bar | Rule::semicolon | Rule::directive, ..) => break,
                _ => return Err(first.error(format!("`{}` cannot stand in a rule", first.text))),
            };
        }
        rule.body.pop_if(|last| !last.is_symbol());
        if let (Some(first), Some(last)) = (rule.body.first(), rule.body.last()) {
            rule.span = first.span.start..last.span.end;
        }
        self.rules.push(rule);
        Ok(rest)
    }
}
