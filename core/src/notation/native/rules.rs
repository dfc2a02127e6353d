//! Turns the pieces of a rule into declarations, and keeps its line so that it can be read again under other habits.

use std::sync::Arc;

use super::body::Body;
use super::habits::{Habit, Manner, is_bare};
use super::lexemes::Rule;
use super::pieces::{Kind, Piece, pieces};
use crate::grammar::{Declaration, Element, Form, Matcher, Production, Text};
use crate::notation::Reading;
use crate::source::{Result, Span};

/// A rule that is being read.
pub struct RuleText<'a> {
    pub head: Text,
    form: Form,
    /// The spans of the arrow and the bars before its alternatives, where an empty one is.
    signs: Vec<Span>,
    /// Whether its line has the head, and does not continue another.
    opens: bool,
    body: Body<'a>,
    is_blank: bool,
}

/// The body of a rule on one line, and what it has declared.
#[derive(Clone, Debug)]
pub struct RuleLine {
    /// `None` stands for the module that is current when the edit begins.
    pub module: Option<Text>,
    pub head: Text,
    pub form: Form,
    pub opens: bool,
    /// All after the arrow or the first bar, and where in its input that is, if it is there as it stands.
    pub text: Text,
    pub offset: Option<usize>,
    pub declarations: Vec<Arc<Declaration>>,
}

impl<'a> RuleText<'a> {
    pub fn new(head: Text, form: Form, sign: Span, opens: bool) -> Self {
        Self { head, form, signs: vec![sign], opens, body: Body::default(), is_blank: true }
    }

    pub fn is_open(&self) -> bool {
        self.body.is_open()
    }

    /// Takes one line of the body.
    pub fn read(
        &mut self,
        text: &'a str,
        span: Span,
        manner: Manner<'_>,
        reading: &mut Reading,
    ) -> Result<()> {
        if self.is_blank {
            self.form = manner.form(self.form, &text[span.clone()]);
        }
        let pieces = pieces(text, span.clone(), (self.form, self.opens && self.is_blank), manner)?;
        // A bare rule gets a doubt, with a fix.
        if self.form == Form::Ebnf && !is_bare(&text[span]) {
            reading.warnings.extend(pieces.array_windows().filter_map(infix_sign));
        }
        for piece in pieces {
            self.is_blank = false;
            let (name, span) = (piece.name(), piece.span);
            match piece.kind {
                Kind::Bar => {
                    self.body.bar()?;
                    if !self.body.is_open() {
                        self.signs.push(span);
                    }
                }
                Kind::Head => {
                    let next = Self::new(name.clone(), self.form, span.clone(), true);
                    std::mem::replace(self, next).finish(manner, reading)?;
                    reading.mentions.push((name, span));
                }
                // As a word, it could not be written back.
                Kind::Word
                    if !manner.habits.is_empty()
                        && name.starts_with(['#', '"', '\'', '“', '„', '”', '‘']) =>
                {
                    let quoted = name.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''));
                    self.body.place(
                        Element::literal(quoted.filter(|text| !text.is_empty()).unwrap_or(&name)),
                        span,
                    )?;
                }
                Kind::Word => {
                    self.body.place(Element::Word(name.clone()), span.clone())?;
                    reading.mentions.push((name, span));
                }
                Kind::Element(element) => self.body.place(element, span)?,
                Kind::Other(lexeme) => {
                    reading.mentions.extend(lexeme.mentions());
                    self.body.push(lexeme)?;
                }
            }
        }
        Ok(())
    }

    pub fn finish(self, manner: Manner<'_>, reading: &mut Reading) -> Result<()> {
        if self.is_blank && self.opens && manner.has(&Habit::LeadingBar) {
            return Ok(());
        }
        for (number, alternative) in self.body.finish()?.into_iter().enumerate() {
            let mut rule =
                Production { head: self.head.clone(), body: alternative.elements, form: self.form };
            if self.form == Form::Textbook && !rule.body.iter().all(is_plain) {
                // Only a `::=` rule has operators, and there a word must be one thing or the other.
                let is_name = |word: &str| (manner.defines)(word) || is_capitalised(word);
                rule = rule.without_words(&is_name);
            }
            let span =
                alternative.span.unwrap_or_else(|| self.signs.get(number).unwrap_or(&self.signs[0]).clone());
            reading.declare(Declaration::Rule(rule, alternative.attributes), span);
        }
        Ok(())
    }
}

/// Whether a `->` rule can spell it.
fn is_plain(element: &Element) -> bool {
    matches!(element, Element::Word(_) | Element::Match(Matcher::Literal(_)))
}

/// Whether a word looks like the name of a nonterminal, as `Item` and `E` do, and `id` and `NUM` do not.
pub fn is_capitalised(word: &str) -> bool {
    let mut letters = word.chars();
    letters.next().is_some_and(char::is_uppercase)
        && (letters.clone().any(char::is_lowercase) || !letters.any(char::is_uppercase))
}

impl RuleLine {
    /// The line that spells a rule.
    pub fn of(declaration: &Arc<Declaration>) -> Option<Self> {
        let Declaration::Rule(rule, attributes) = &**declaration else { return None };
        Some(Self {
            module: None,
            head: rule.head.clone(),
            form: rule.form,
            opens: true,
            text: rule.alternative(attributes).into(),
            offset: None,
            declarations: vec![declaration.clone()],
        })
    }

    /// Whether a habit could read it in another way, or it could leave a doubt about the next line.
    pub fn may_be_doubted(&self) -> bool {
        let may_lead = !self.opens || self.text.trim_start().starts_with('|');
        self.form == Form::Textbook || self.text.contains('#') || is_bare(&self.text) || may_lead
    }

    /// Their spans are into its own text.
    pub(super) fn pieces(&self, manner: Manner<'_>) -> Vec<Piece<'_>> {
        pieces(&self.text, 0..self.text.len(), (manner.form(self.form, &self.text), self.opens), manner)
            .unwrap_or_default()
    }

    /// What it declares in another manner. A line that continues a rule does so for `head`, which it keeps up to date.
    pub fn read(&self, head: &mut Text, manner: Manner<'_>) -> Result<Vec<Arc<Declaration>>> {
        let mut reading = Reading::default();
        let mut rule = RuleText::new(head.clone(), self.form, 0..0, self.opens);
        rule.read(&self.text, 0..self.text.len(), manner, &mut reading)?;
        *head = rule.head.clone();
        rule.finish(manner, &mut reading)?;
        Ok(reading.declared_from(0))
    }
}

/// A warning for `E ::= E + E`, which is a rule, but not the one that it looks like.
pub(super) fn infix_sign([before, sign, after]: &[Piece<'_>; 3]) -> Option<(String, Span)> {
    let is = |piece: &Piece<'_>, kind| matches!(&piece.kind, Kind::Other(lexeme) if lexeme.kind() == kind);
    let is_repetition = is(sign, Rule::sign) && "*+?".contains(sign.text);
    (is_repetition && before.span.end < sign.span.start && is(after, Rule::name)).then(|| {
        (
            format!("this `{0}` applies to the symbol before it; the sign itself is \"{0}\"", sign.text),
            sign.span.clone(),
        )
    })
}
