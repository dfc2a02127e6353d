//! Sorts a Bison file's lexemes into directives, tokens, precedences and rules.
//! Symbols stay as written here, because a declaration may follow the rules that it affects.

use super::END;
use super::lexemes::{Lexeme, Rule};
use crate::grammar::Associativity;
use crate::source::{Error, Result, Span, did_you_mean};

/// The directives about symbols and code, which may also stand among the rules.
const OF_GRAMMAR: &str = "binary code default-prec destructor left no-default-prec nonassoc nterm precedence printer \
    right start term token type union";
const OF_PROLOGUE: &str = "debug define defines error-verbose expect expect-rr file-prefix fixed-output-files \
    glr-parser header initial-action language lex-param locations name-prefix no-lines nondeterministic-parser output \
    param parse-param pure-parser require skeleton token-table verbose yacc";

pub type Symbol<'a> = &'a Lexeme<'a>;

#[derive(Default)]
pub struct Outline<'a> {
    pub statements: Vec<Statement<'a>>,
    /// Each with its alias, if it has one.
    pub tokens: Vec<(Symbol<'a>, Option<Symbol<'a>>)>,
    /// The statements that give a precedence.
    pub levels: Vec<Statement<'a>>,
    pub starts: Vec<Symbol<'a>>,
    pub rules: Vec<Alternative<'a>>,
    /// What the code puts before the name of each token.
    pub token_prefix: &'a str,
    /// The name that is given to the end of the text.
    pub end: Option<Symbol<'a>>,
}

/// A directive with its arguments.
#[derive(Clone)]
pub struct Statement<'a> {
    pub directive: Symbol<'a>,
    /// Without the `%`, and with dashes for the underscores of older spellings.
    pub name: String,
    pub arguments: &'a [Lexeme<'a>],
    pub semicolon: Option<Symbol<'a>>,
    pub is_among_rules: bool,
}

pub struct Alternative<'a> {
    pub head: Symbol<'a>,
    /// Its `:` or `|`, and all that follows that.
    pub opener: Symbol<'a>,
    pub lexemes: &'a [Lexeme<'a>],
    pub semicolon: Option<Symbol<'a>>,
    /// Symbols, and the actions that stand between them.
    pub body: Vec<Symbol<'a>>,
    pub action: Option<Symbol<'a>>,
    pub precedence: Option<Symbol<'a>>,
    /// `%dprec`, `%merge`, `%expect` and `%expect-rr`, each with its argument.
    pub directives: Vec<[Symbol<'a>; 2]>,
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
    rules: &'a [Lexeme<'a>],
    length: usize,
) -> Result<Outline<'a>> {
    let mut outline = Outline::default();
    while let Some(first) = declarations.first() {
        declarations = match first.kind {
            Rule::directive => outline.declaration(declarations, false)?,
            Rule::semicolon => &declarations[1..],
            _ => {
                return Err(first
                    .error("a directive such as `%token` is expected here")
                    .hint("rules come after `%%`"));
            }
        };
    }
    outline.add_rules(rules, None)?;
    if outline.rules.is_empty() {
        return Err(Error::new("this Bison grammar has no rules").at(length..length));
    }
    if outline.end.is_none() {
        outline.end =
            outline.rules.iter().flat_map(|rule| &rule.body).copied().find(|symbol| symbol.text == END);
    }
    Ok(outline)
}

fn starts_rule(lexemes: &[Lexeme<'_>]) -> bool {
    matches!(lexemes, [name, colon, ..] if name.kind == Rule::name && colon.kind == Rule::colon)
}

fn semicolon<'a>(rest: &'a [Lexeme<'a>]) -> Option<Symbol<'a>> {
    rest.first().filter(|next| next.kind == Rule::semicolon)
}

impl<'a> Statement<'a> {
    pub fn symbols(&self) -> impl Iterator<Item = Symbol<'a>> + Clone + use<'a> {
        self.arguments.iter().filter(|argument| argument.is_symbol())
    }

    /// Each symbol, with the type that is given to it.
    pub fn typed_symbols(&self) -> Vec<(Symbol<'a>, Option<Symbol<'a>>)> {
        let (mut symbols, mut tag) = (Vec::new(), None);
        for argument in self.arguments {
            match argument.kind {
                Rule::tag => tag = Some(argument),
                _ if argument.is_symbol() => symbols.push((argument, tag)),
                _ => {}
            }
        }
        symbols
    }

    /// Up to its last argument.
    pub fn span(&self) -> Span {
        self.directive.span.start..self.arguments.last().unwrap_or(self.directive).end
    }

    /// After its `;`, if it has one.
    pub fn end(&self) -> usize {
        self.semicolon.map_or(self.span().end, |sign| sign.end)
    }

    /// One of its symbols, with the number and the alias that it gives to that.
    pub fn span_of(&self, symbol: &Lexeme<'_>) -> Span {
        let later = self.arguments.iter().skip_while(|other| other.span.start <= symbol.span.start);
        let details = later.take_while(|other| {
            other.kind == Rule::number || (other.kind == Rule::string && self.declares_tokens())
        });
        symbol.span.start..details.last().map_or(symbol.end, |last| last.end)
    }

    /// `None` unless it gives a precedence.
    pub fn associativity(&self) -> Option<Option<Associativity>> {
        match &*self.name {
            "left" => Some(Some(Associativity::Left)),
            "right" => Some(Some(Associativity::Right)),
            "nonassoc" | "binary" => Some(Some(Associativity::Neither)),
            "precedence" => Some(None),
            _ => None,
        }
    }

    pub fn declares_tokens(&self) -> bool {
        matches!(&*self.name, "token" | "term")
    }

    pub fn is_about_grammar(&self) -> bool {
        OF_GRAMMAR.split_whitespace().any(|name| name == self.name)
    }

    pub fn is_known(&self) -> bool {
        self.is_about_grammar() || OF_PROLOGUE.split_whitespace().any(|name| name == self.name)
    }
}

impl<'a> Alternative<'a> {
    /// From its first lexeme to its last, or an empty span after its opener.
    pub fn extent(&self) -> Span {
        match (self.lexemes.first(), self.lexemes.last()) {
            (Some(first), Some(last)) => first.span.start..last.end,
            _ => self.opener.end..self.opener.end,
        }
    }

    /// The lexeme before one of its own, if that is of a kind.
    pub fn before(&self, lexeme: &Lexeme<'_>, kind: Rule) -> Option<Symbol<'a>> {
        let earlier = self.lexemes.iter().take_while(|other| other.span.start < lexeme.span.start);
        earlier.last().filter(|other| other.kind == kind)
    }

    /// An action, with the type before it.
    pub fn typed_span(&self, action: &Lexeme<'_>) -> Span {
        self.before(action, Rule::tag).map_or(action.span.start, |tag| tag.span.start)..action.span.end
    }
}

impl<'a> Outline<'a> {
    /// Reads rules and the directives between them. A first `|` continues the rules of `head`.
    pub fn add_rules(&mut self, mut rules: &'a [Lexeme<'a>], mut head: Option<Symbol<'a>>) -> Result<()> {
        while let Some(first) = rules.first() {
            rules = match (first.kind, head) {
                _ if starts_rule(rules) => self.alternative(head.insert(first), &rules[1..])?,
                (Rule::bar, Some(head)) => self.alternative(head, rules)?,
                (Rule::semicolon, _) => &rules[1..],
                (Rule::directive, _) => self.declaration(rules, true)?,
                _ => {
                    return Err(first
                        .error("a rule is expected here")
                        .hint("a rule is written `name: symbols | symbols ;`"));
                }
            };
        }
        Ok(())
    }

    /// Reads one directive with its arguments, and returns what follows.
    fn declaration(&mut self, lexemes: &'a [Lexeme<'a>], is_among_rules: bool) -> Result<&'a [Lexeme<'a>]> {
        let ends = |&at: &usize| {
            matches!(lexemes[at].kind, Rule::directive | Rule::semicolon) || starts_rule(&lexemes[at..])
        };
        let (declaration, rest) = lexemes.split_at((1..lexemes.len()).find(ends).unwrap_or(lexemes.len()));
        let (directive, arguments) = (&declaration[0], &declaration[1..]);
        let name = directive.text[1..].replace('_', "-");
        let statement = Statement { directive, name, arguments, semicolon: semicolon(rest), is_among_rules };
        match (&*statement.name, arguments) {
            _ if statement.declares_tokens() => self.declare_tokens(arguments),
            _ if statement.associativity().is_some() => self.levels.push(statement.clone()),
            ("start", _) if statement.symbols().next().is_none() => {
                return Err(directive.error("`%start` needs a symbol"));
            }
            ("start", _) => {
                for symbol in statement.symbols() {
                    if self.starts.iter().all(|other| other.text != symbol.text) {
                        self.starts.push(symbol);
                    }
                }
            }
            ("define", [variable, value]) if variable.text == "api.token.prefix" => {
                self.token_prefix = value.value()
            }
            _ if statement.is_known() => {}
            _ => {
                let known = ["%token", "%left", "%right", "%nonassoc", "%precedence", "%start"];
                if let Some(help) = did_you_mean(directive.text, known) {
                    return Err(directive
                        .error(format!("there is no directive `{}`", directive.text))
                        .with_help(help));
                }
            }
        }
        if statement.declares_tokens() || statement.associativity().is_some() {
            let zero = arguments
                .array_windows()
                .find(|[token, number]| token.kind == Rule::name && number.number() == Some(0));
            self.end = zero.map(|[token, _]| token).or(self.end);
        }
        self.statements.push(statement);
        Ok(rest)
    }

    fn declare_tokens(&mut self, arguments: &'a [Lexeme<'a>]) {
        let first = self.tokens.len();
        for argument in arguments {
            match (argument.kind, self.tokens[first..].last_mut()) {
                (Rule::name | Rule::character, _) => self.tokens.push((argument, None)),
                (Rule::string, Some((_, alias @ None))) => *alias = Some(argument),
                _ => {}
            }
        }
    }

    /// Reads the alternative after the `:` or `|` that `lexemes` starts with, and returns what follows.
    fn alternative(&mut self, head: Symbol<'a>, lexemes: &'a [Lexeme<'a>]) -> Result<&'a [Lexeme<'a>]> {
        let (opener, mut rest) = (&lexemes[0], &lexemes[1..]);
        let (mut body, mut precedence, mut directives) = (Vec::new(), None, Vec::new());
        while let Some((first, after)) = rest.split_first().filter(|_| !starts_rule(rest)) {
            rest = match (first.kind, first.text, after.first()) {
                (Rule::code | Rule::predicate | Rule::name | Rule::character | Rule::string, ..) => {
                    body.push(first);
                    after
                }
                (Rule::tag, ..) | (_, "%empty", _) => after,
                (_, "%prec", Some(token)) if token.is_symbol() => {
                    precedence = Some(token);
                    &after[1..]
                }
                (_, "%prec", _) => return Err(first.error("`%prec` needs a token")),
                (_, "%dprec" | "%merge" | "%expect" | "%expect-rr" | "%expect_rr", Some(argument)) => {
                    directives.push([first, argument]);
                    &after[1..]
                }
                (Rule::bar | Rule::semicolon | Rule::directive, ..) => break,
                _ => return Err(first.error(format!("`{}` cannot stand in a rule", first.text))),
            };
        }
        let action = body.pop_if(|last| !last.is_symbol() && super::code::named_action(last.text).is_none());
        let span = match (body.first(), body.last()) {
            (Some(first), Some(last)) => first.span.start..last.span.end,
            _ => opener.span.clone(),
        };
        let (lexemes, semicolon) = (&lexemes[1..lexemes.len() - rest.len()], semicolon(rest));
        self.rules.push(Alternative {
            head,
            opener,
            lexemes,
            semicolon,
            body,
            action,
            precedence,
            directives,
            span,
        });
        Ok(rest)
    }
}
