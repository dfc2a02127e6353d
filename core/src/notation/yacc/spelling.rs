//! Declarations, plain rules and whole modules in Bison's notation. What that cannot say is an error with the reason.

use unicode_width::UnicodeWidthStr;

use super::lexemes::{Rule, lex, quoted};
use super::{ACCEPT, Directive, Marker, Notes, PREDEFINED, SWITCH, is_action};
use crate::cfg::{Cfg, RuleId, Spelling, SymbolId, SymbolKind};
use crate::grammar::{
    Associativity, Attributes, Declaration, Element, Extras, LAYOUT, Matcher, Module, Placement,
    PrecedenceLine, Production, Role, Scope, Text, join,
};
use crate::source::{Error, Result};
use crate::support::Order;

/// How long a line of tokens gets in a listing.
const WIDTH: usize = 76;

pub fn literal(text: &str) -> String {
    quoted(text, if text.len() == 1 { '\'' } else { '"' })
}

fn action(name: &str, extras: Option<&Extras>) -> String {
    Notes::of(extras).host.map_or_else(|| format!("{{{name}}}"), |host| format!("{{{name} {host}}}"))
}

/// Every edit spells names, so the usual ones are told without the lexer.
fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

pub fn keyword(associativity: Option<Associativity>) -> &'static str {
    match associativity {
        Some(Associativity::Left) => "%left",
        Some(Associativity::Right) => "%right",
        Some(Associativity::Neither) => "%nonassoc",
        None => "%precedence",
    }
}

/// For the plain grammar of a module.
#[derive(Debug)]
pub struct PlainSpelling;

impl Spelling for PlainSpelling {
    fn symbol(&self, cfg: &Cfg, symbol: SymbolId) -> String {
        let own = cfg.symbol(symbol);
        match (own.kind, cfg.rules_of(symbol)) {
            (SymbolKind::Literal, _) => literal(&own.name),
            (_, &[rule]) if is_action(&own.name) => action(&own.name, cfg.rule(rule).extras.as_deref()),
            _ => own.name.to_string(),
        }
    }

    fn rule(&self, cfg: &Cfg, rule: RuleId, body: &[String]) -> String {
        let head = self.symbol(cfg, cfg.rule(rule).head);
        if body.is_empty() { format!("{head}: %empty") } else { format!("{head}: {}", body.join(" ")) }
    }
}

/// For the declarations that a module sees.
#[derive(Clone, Copy)]
pub struct Writer<'a>(pub &'a Scope<'a>);

impl Writer<'_> {
    /// Whether the module's tokens get their texts from a lexer, and not from their names.
    pub(super) fn has_lexer(self) -> bool {
        self.0.module.directives().iter().any(|own| *own.declaration == Declaration::NoLayout)
    }

    /// A mid-rule action is given by its bare name.
    pub(super) fn key(self, element: &Element) -> Result<String> {
        match self.0.symbol(element) {
            Element::Name(name) if is_action(&name) || *name == *ACCEPT => Ok(name.to_string()),
            Element::Name(name) if is_name(&name) && *name != *LAYOUT => Ok(name.to_string()),
            Element::Name(name) => match lex(&name, 0).as_deref() {
                // A character or a string may be a token of its own.
                Ok([symbol]) if symbol.is_symbol() && symbol.span.len() == name.len() && *name != *LAYOUT => {
                    Ok(name.to_string())
                }
                _ => Err(Error::new(format!("Bison has no name such as `{name}`"))
                    .hint("a name has ASCII letters, digits, `_`, `.` and `-`")),
            },
            Element::Match(Matcher::Literal(text)) => Ok(literal(&text)),
            Element::Match(matcher) => Err(Error::new(format!("Bison has no pattern such as {matcher}"))
                .hint("use a token, and give the pattern to the lexer")),
            other => Err(Error::new(format!("Bison has no list, option or group such as `{other}`"))
                .hint("give it a name and rules of its own")),
        }
    }

    pub fn symbol(self, element: &Element) -> Result<String> {
        let key = self.key(element)?;
        if !is_action(&key) {
            return Ok(key);
        }
        let rule = self.0.definition(&key).and_then(|declared| declared.declaration.as_rule());
        Ok(action(&key, rule.and_then(|(_, attributes)| attributes.extras.as_deref())))
    }

    /// What follows the colon. `symbol` spells each symbol, and `empty` stands for none.
    pub(super) fn alternative(
        (rule, attributes): (&Production, &Attributes),
        empty: &str,
        symbol: &dyn Fn(&Element) -> Result<String>,
    ) -> Result<String> {
        let notes = Notes::of(attributes.extras.as_deref());
        let own = Attributes { precedence: attributes.precedence.clone(), ..notes.clone().attributes() };
        if own != *attributes {
            let what = if attributes.label.is_some() { "no labels" } else { "no such attributes" };
            return Err(Error::new(format!("Bison's rules have {what}"))
                .hint("`%left`, `%right` and `%prec` choose among trees there"));
        }
        let mut words = Vec::new();
        for (place, element) in rule.body.iter().enumerate() {
            let reference = notes.references.iter().find(|(own, _)| *own == place);
            words.push(symbol(element)? + &reference.map_or(String::new(), |(_, name)| format!("[{name}]")));
        }
        if words.is_empty() && !empty.is_empty() {
            words.push(empty.to_owned());
        }
        if let Some(token) = &attributes.precedence {
            words.push(format!("%prec {}", symbol(token)?));
        }
        words.extend(notes.directives.iter().chain(&notes.action).map(ToString::to_string));
        Ok(words.join(" "))
    }

    fn body(self, rule: (&Production, &Attributes)) -> Result<String> {
        Self::alternative(rule, "%empty", &|element| self.symbol(element))
    }

    fn precedence(self, line: &PrecedenceLine<Element>) -> Result<String> {
        let tokens = line.tokens.iter().map(|token| self.symbol(token)).collect::<Result<Vec<_>>>()?;
        let place = match &line.placement {
            Placement::Joining if let Some(token) = self.joined_token(line) => {
                format!(" /* on the level of {} */", self.symbol(token)?)
            }
            Placement::Top | Placement::Joining => String::new(),
            Placement::Above(token) => format!(" /* tighter than {} */", self.symbol(token)?),
            Placement::Below(token) => format!(" /* looser than {} */", self.symbol(token)?),
        };
        Ok(format!("{} {}{place}", keyword(line.associativity), tokens.join(" ")))
    }

    /// The first token of a line that an earlier one has ranked.
    fn joined_token(self, line: &PrecedenceLine<Element>) -> Option<&Element> {
        let earlier = self
            .0
            .precedence_lines()
            .take_while(|(declared, _)| declared.declaration.precedence() != Some(line));
        let ranked: Vec<Element> = earlier.flat_map(|(_, other)| other.tokens).collect();
        line.tokens.iter().find(|token| line.tokens.len() > 1 && ranked.contains(&self.0.symbol(token)))
    }

    /// A token with its alias, if its texts are just those.
    pub(super) fn token(self, name: &Text, matchers: &[Matcher]) -> Result<String> {
        let key = self.key(&Element::Name(name.clone()))?;
        let is_name = |matcher: &Matcher| *matcher == Matcher::Literal(name.clone());
        match matchers {
            [] => Ok(key),
            [only] if is_name(only) => Ok(key),
            [Matcher::Literal(alias)] => Ok(format!("{key} {}", quoted(alias, '"'))),
            [first, Matcher::Literal(alias)] if is_name(first) => Ok(format!("{key} {}", quoted(alias, '"'))),
            _ => Err(Error::new("the texts of a token are the lexer's to say")),
        }
    }

    pub fn declaration(self, declaration: &Declaration) -> Result<String> {
        match declaration {
            Declaration::Rule(rule, attributes) => {
                let head = match is_action(&rule.head) {
                    true => action(&rule.head, attributes.extras.as_deref()),
                    false => self.key(&Element::Name(rule.head.clone()))?,
                };
                Ok(format!("{head}: {}", self.body((rule, attributes))?))
            }
            Declaration::Token(name, matchers) => Ok(format!("%token {}", self.token(name, matchers)?)),
            Declaration::Start(_) => Ok(format!("%start {}", join(self.starts(declaration), " "))),
            Declaration::Precedence(line) => self.precedence(line),
            Declaration::Foreign(directive) if directive.downcast::<Directive>().is_some() => {
                Ok(directive.to_string())
            }
            Declaration::Priority(_) => Err(Error::new("Bison has no priorities between rules")
                .hint("`%left`, `%right` and `%prec` rank its operators")),
            Declaration::Import(_) => Err(Error::new("Bison has no imports")
                .hint("`:export bison FILE` writes a module with all that it imports")),
            _ => Err(Error::new("Bison has no such declaration")),
        }
    }

    /// The symbols that a start declaration stands for.
    pub(super) fn starts(self, declaration: &Declaration) -> Vec<String> {
        let Declaration::Start(name) = declaration else { return Vec::new() };
        if **name != *ACCEPT {
            return vec![name.to_string()];
        }
        let mut rules: Vec<_> = self.0.having(Role::Defines, ACCEPT).collect();
        rules.order_by_key(|declared| self.0.order(declared));
        rules.iter().filter_map(|declared| self.key(declared.declaration.rule()?.body.last()?).ok()).collect()
    }

    /// Whether a file has no line for a declaration, since Bison supplies it.
    pub(super) fn is_implied(declaration: &Declaration) -> bool {
        match declaration {
            Declaration::Rule(rule, attributes) => {
                is_action(&rule.head) || *rule.head == *ACCEPT || (attributes.at_end && rule.body.is_empty())
            }
            Declaration::Token(name, _) => {
                PREDEFINED.contains(&&**name) || name.starts_with(SWITCH) || name.starts_with(['\'', '"'])
            }
            other => other.foreign::<Marker>().is_some(),
        }
    }

    /// Those declarations of a module that `keep` accepts, with its precedences as the levels that they add up to.
    /// `other` spells those that Bison cannot.
    pub fn listing(
        self,
        module: &Module,
        keep: impl Fn(&Declaration) -> bool,
        mut other: impl FnMut(&Declaration) -> String,
    ) -> Vec<String> {
        let described: Vec<&str> =
            module.foreign_directives::<Directive>().filter_map(Directive::token).collect();
        let (mut header, mut tokens, mut rules) = (Vec::new(), Vec::<String>::new(), Vec::new());
        let (mut has_levels, mut last_head) = (false, None);
        let is_asked_for =
            module.declarations().filter(|declaration| keep(declaration)).all(Self::is_implied);
        for declaration in module.declarations().filter(|declaration| keep(declaration)) {
            if Self::is_implied(declaration) && !is_asked_for {
                continue;
            }
            match (declaration, self.declaration(declaration)) {
                (Declaration::Precedence(_), _) => has_levels = true,
                (Declaration::Rule(rule, attributes), Ok(line)) => {
                    let body = self.body((rule, attributes)).ok().filter(|_| last_head == Some(&rule.head));
                    rules.push(
                        body.map_or(line, |body| format!("{:1$}| {body}", "", rule.head.width().min(WIDTH))),
                    );
                    last_head = Some(&rule.head);
                }
                (Declaration::Token(name, _), Ok(_))
                    if described.contains(&&**name) && keep(&Declaration::of(Marker)) => {}
                (Declaration::Token(..), Ok(line)) => {
                    match (tokens.last_mut(), line.strip_prefix("%token")) {
                        (Some(last), Some(token)) if last.len() + token.len() <= WIDTH => *last += token,
                        _ => tokens.push(line),
                    }
                }
                (_, Ok(line)) => header.push(line),
                (_, Err(_)) => {
                    rules.push(other(declaration));
                    last_head = None;
                }
            }
        }
        for level in self.0.levels().all().iter().filter(|_| has_levels) {
            let line = PrecedenceLine {
                associativity: level.associativity,
                tokens: level.tokens.clone(),
                placement: Placement::Top,
            };
            tokens.push(
                self.precedence(&line).unwrap_or_else(|_| Declaration::Precedence(line.into()).to_string()),
            );
        }
        // What Bison cannot say is mostly a lexer, which would crowd out the rules.
        rules.order_by_key(|line| line.starts_with("scan ") || line.starts_with("layout "));
        [header, tokens, rules].concat()
    }
}

/// The alias among the arguments of a `%token` directive.
pub fn alias_in(directive: &Directive) -> Option<String> {
    directive.token()?;
    directive.arguments().iter().find(|argument| argument.kind == Rule::string).map(|alias| alias.unquoted())
}
