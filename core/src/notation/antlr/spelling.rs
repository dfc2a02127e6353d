//! Declarations, plain rules and whole modules in ANTLR's notation. What that cannot say is an error with the reason.

use std::sync::Arc;

use unicode_width::UnicodeWidthStr;

use super::characters::quoted;
use super::lexemes::is_token_name;
use super::lexer::DEFAULT_MODE;
use super::notes::{Marker, Notes, lexer_rule, marker};
use super::outline::{alternative, definition};
use super::parser::{alternatives, end_rule, follows_order, is_ranking, open_ends, ranked};
use super::tree::Alternative;
use crate::cfg::{Cfg, RuleId, Spelling, SymbolId, SymbolKind};
use crate::grammar::{
    Associativity, Attributes, Declaration, Declared, Element, Matcher, Module, Production, Role, Scope,
    Text, join,
};
use crate::source::{Error, Result, Splices};

const RIGHT: &str = "<assoc=right> ";
/// How many choices of a group the plain grammar shows. A wildcard has one for each token.
const CHOICES: usize = 8;

/// For the plain grammar of a module.
#[derive(Debug)]
pub struct PlainSpelling;

impl Spelling for PlainSpelling {
    /// The nesting limit bounds the depth of this recursion.
    fn symbol(&self, cfg: &Cfg, symbol: SymbolId) -> String {
        let (own, rules) = (cfg.symbol(symbol), cfg.rules_of(symbol));
        let sequence = |rule: &RuleId| join(cfg.body(*rule).iter().map(|&part| self.symbol(cfg, part)), " ");
        let item = rules.iter().find(|&&rule| cfg.body(rule).len() == 1);
        match (own.kind, item) {
            (SymbolKind::Literal, _) => quoted(&own.name),
            (SymbolKind::Group, _) => {
                let more = if rules.len() > CHOICES { " | …" } else { "" };
                format!("({}{more})", join(rules.iter().take(CHOICES).map(sequence), " | "))
            }
            (SymbolKind::Optional, Some(item)) => sequence(item) + "?",
            (SymbolKind::List, _) if own.name.starts_with('{') => own.name.to_string(),
            (SymbolKind::List, Some(item)) if own.name.ends_with('+') => sequence(item) + "+",
            (SymbolKind::List, Some(filled)) => sequence(filled).trim_end_matches('+').to_owned() + "*",
            _ => own.name.to_string(),
        }
    }

    fn rule(&self, cfg: &Cfg, rule: RuleId, body: &[String]) -> String {
        let head = self.symbol(cfg, cfg.rule(rule).head);
        if body.is_empty() { format!("{head}: ;") } else { format!("{head}: {}", body.join(" ")) }
    }
}

/// For the declarations that a module sees.
#[derive(Clone, Copy)]
pub struct Writer<'a>(pub &'a Scope<'a>);

/// Whether the rules of a module imply a declaration, so that ANTLR's notation does not show it.
pub fn is_implied(declaration: &Declaration) -> bool {
    *declaration == Declaration::NoLayout
        || declaration.foreign::<Marker>().is_some()
        || is_ranking(declaration)
        || (declaration.is_rule() && *declaration == end_rule())
}

/// Whether a declaration is a priority that the order of the module's alternatives says too.
pub fn is_in_order(declaration: &Declaration, scope: &Scope<'_>) -> bool {
    let siblings = ranked(declaration).take(1).flat_map(|first| alternatives(scope, &first.head));
    let order: Vec<&Production> = siblings.filter_map(|sibling| sibling.declaration.rule()).collect();
    is_ranking(declaration) && follows_order(declaration, &order, scope)
}

/// The first declaration that chooses among trees in a way that ANTLR does not know.
pub fn first_foreign<'a>(scope: &Scope<'a>) -> Option<&'a Arc<Declared>> {
    scope.module.declared().iter().find(|declared| match &*declared.declaration {
        own @ Declaration::Priority(_) => !is_in_order(own, scope),
        Declaration::Rule(_, own) => {
            own.preference.is_some() || own.reject || own.associativity == Some(Associativity::Neither)
        }
        other => matches!(other, Declaration::Precedence(_) | Declaration::Restriction(..)),
    })
}

/// The changes to a written alternative that give it the label, the associativity and the lazy repetitions of some attributes.
pub fn revisions(text: &str, written: &Alternative, attributes: &Attributes) -> Splices {
    let (mut splices, lazy) = (Splices::default(), Notes::of(attributes.extras.as_deref()).lazy);
    match (&written.associativity, attributes.associativity) {
        (None, Some(Associativity::Right)) => splices.insert(written.whole.start, RIGHT),
        (Some((span, false)), Some(Associativity::Right)) => splices.replace(span.clone(), RIGHT.trim_end()),
        (Some((span, true)), Some(Associativity::Left)) => {
            splices.replace(span.start..text.len() - text[span.end..].trim_start_matches(' ').len(), "")
        }
        _ => {}
    }
    for (number, (sign, mark)) in written.repetitions().enumerate() {
        match (mark, lazy.contains(&number)) {
            (None, true) => splices.insert(sign.span.end, "?"),
            (Some(mark), false) => splices.replace(mark.clone(), ""),
            _ => {}
        }
    }
    match (&written.label, &attributes.label) {
        (Some((old, span)), Some(new)) if **old != **new => splices.replace(span.clone(), format!("# {new}")),
        (None, Some(new)) => splices.insert(written.whole.end, format!(" # {new}")),
        _ => {}
    }
    splices
}

fn name(name: &str, is_token: bool) -> Result<String> {
    let is_word =
        name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    if is_word && is_token_name(name) == is_token {
        return Ok(name.to_owned());
    }
    Err(Error::new(format!(
        "ANTLR has no {} with a name such as `{name}`",
        if is_token { "token" } else { "rule" }
    ))
    .hint("a token's name begins with a capital letter, and a rule's with a small one"))
}

impl Writer<'_> {
    pub fn declaration(self, declaration: &Declaration) -> Result<String> {
        match declaration {
            _ if let Some(written) = lexer_rule(declaration) => Ok(written.to_string()),
            Declaration::Rule(rule, attributes) => self.rule(&rule.head, [(rule, attributes)]),
            Declaration::Token(token, matchers) if let [Matcher::Literal(text)] = &matchers[..] => {
                Ok(format!("{}: {} ;", name(token, true)?, quoted(text)))
            }
            Declaration::Priority(_) | Declaration::Precedence(_) => Err(Error::new(format!(
                "ANTLR has no `{declaration}`"
            ))
            .hint("earlier alternatives bind tighter; type the rule with its operators in that order")),
            other => Err(Error::new(format!("ANTLR has no `{other}`"))
                .hint("type it as ANTLR would; see `:help antlr`")),
        }
    }

    /// Some alternatives of one rule, in one line.
    pub fn rule<'r>(
        self,
        head: &str,
        alternatives: impl IntoIterator<Item = (&'r Production, &'r Attributes)>,
    ) -> Result<String> {
        let all = alternatives.into_iter().map(|(rule, attributes)| self.alternative(rule, attributes));
        let body = all.collect::<Result<Vec<_>>>()?.join(" | ");
        Ok(format!("{}: {}", name(head, false)?, (body + " ;").trim_start()))
    }

    pub fn alternative(self, rule: &Production, attributes: &Attributes) -> Result<String> {
        let sayable = Attributes {
            label: attributes.label.clone(),
            associativity: attributes.associativity.filter(|&side| side != Associativity::Neither),
            bracket: attributes.bracket,
            extras: Notes::of(attributes.extras.as_deref()).extras(),
            ..Attributes::default()
        };
        if sayable != *attributes {
            return Err(Error::new(format!(
                "ANTLR cannot say `{}`",
                Declaration::Rule(rule.clone(), attributes.clone())
            ))
            .hint("it takes the first alternative that fits, so put the one that is to win first"));
        }
        let notes = Notes::of(attributes.extras.as_deref());
        if let Some((text, written)) =
            notes.written.as_deref().and_then(|text| Some((text, alternative(text)?)))
        {
            return Ok(revisions(text, &written, attributes).applied_to(text, 0..text.len()));
        }
        let mut words = Vec::new();
        if attributes.associativity == Some(Associativity::Right) && open_ends(rule) == [true; 2] {
            words.push(RIGHT.trim_end().to_owned());
        }
        let mut lazy = (0..).map(|number| notes.lazy.contains(&number));
        for element in &rule.body {
            words.push(self.element(element, &mut lazy)?);
        }
        if notes.ends_text {
            words.push("EOF".to_owned());
        }
        words.extend(attributes.label.iter().map(|label| format!("# {label}")));
        Ok(words.join(" "))
    }

    /// `lazy` says of each repetition in turn whether it is.
    fn element(self, element: &Element, lazy: &mut dyn Iterator<Item = bool>) -> Result<String> {
        let sign = |sign: &str, lazy: &mut dyn Iterator<Item = bool>| {
            if lazy.next() == Some(true) { format!("{sign}?") } else { sign.to_owned() }
        };
        Ok(match self.0.symbol(element) {
            Element::Name(own) | Element::Word(own) => self.symbol(&own)?,
            Element::Match(Matcher::Literal(text)) => quoted(&text),
            Element::Match(Matcher::Caseless(text))
                if marker(self.0.module).is_some_and(|own| own.is_caseless) =>
            {
                quoted(&text)
            }
            Element::Match(matcher) => {
                return Err(Error::new(format!("a parser rule of ANTLR has no {matcher}"))
                    .hint("give it a lexer rule"));
            }
            Element::Group(choices) => self.group(&choices, lazy)?,
            Element::Counted(item, times) => self.group(&times.choices(&item), lazy)?,
            Element::Optional(item) => {
                let sign = sign("?", lazy);
                self.operand(&item, lazy)? + &sign
            }
            Element::List { item, separator: None, may_be_empty } => {
                let sign = sign(if may_be_empty { "*" } else { "+" }, lazy);
                self.operand(&item, lazy)? + &sign
            }
            Element::List { item, separator: Some(separator), may_be_empty } => {
                let (item, separator) = (self.element(&item, lazy)?, self.element(&separator, lazy)?);
                format!("({item} ({separator} {item})*){}", if may_be_empty { "?" } else { "" })
            }
        })
    }

    /// An element that a sign can follow.
    fn operand(self, item: &Element, lazy: &mut dyn Iterator<Item = bool>) -> Result<String> {
        let text = self.element(item, lazy)?;
        Ok(if matches!(item, Element::Optional(_) | Element::List { .. }) {
            format!("({text})")
        } else {
            text
        })
    }

    fn group(self, choices: &[Vec<Element>], lazy: &mut dyn Iterator<Item = bool>) -> Result<String> {
        let mut written = Vec::new();
        for choice in choices {
            written.push(
                choice.iter().map(|part| self.element(part, lazy)).collect::<Result<Vec<_>>>()?.join(" "),
            );
        }
        Ok(format!("({})", written.join(" | ")))
    }

    /// A token that is just a sign is given by that.
    fn symbol(self, own: &Text) -> Result<String> {
        let is_token =
            if self.0.defines(own) && **own != *"EOF" { !self.0.is_head(own) } else { is_token_name(own) };
        if let Some(Declaration::Scan(scan)) = self.0.definition(own).map(|first| &*first.declaration)
            && let Matcher::Literal(sign) = &scan.matcher
            && !sign.contains(char::is_alphanumeric)
            && self.0.having(Role::Spells, sign).count() == 1
            && let Some(rule) =
                scan.written.as_deref().and_then(definition).filter(|rule| *rule.name.text == **own)
            && let Some(literal) = rule.only_literal()
        {
            return Ok(literal.text.clone());
        }
        name(own, is_token)
    }

    /// `other` spells what ANTLR cannot.
    pub fn listing(
        self,
        module: &Module,
        keep: impl Fn(&Declaration) -> bool,
        mut other: impl FnMut(&Declaration) -> String,
    ) -> Vec<String> {
        let (mut lines, mut open_head, mut mode) = (Vec::<String>::new(), None, None);
        for declaration in module.declarations().filter(|own| keep(own) && !is_implied(own)) {
            let previous = open_head.take();
            if let Declaration::Scan(scan) = declaration
                && scan.written.is_some()
                && mode != scan.modes.first()
            {
                mode = scan.modes.first();
                lines.push(format!("mode {};", mode.map_or(DEFAULT_MODE, |own| own)));
            }
            let line = match (self.declaration(declaration), declaration.rule()) {
                (Ok(line), Some(Production { head, .. })) => {
                    open_head = Some(head);
                    match lines.last_mut().filter(|_| previous == Some(head)) {
                        Some(last) => {
                            last.truncate(last.len() - " ;".len());
                            format!("{}|{}", " ".repeat(head.width().min(80)), &line[head.len() + 1..])
                        }
                        None => line,
                    }
                }
                (Ok(line), None) if lines.last() == Some(&line) => continue,
                (Ok(line), None) => line,
                (Err(_), _) => other(declaration),
            };
            lines.push(line);
        }
        lines
    }
}
