//! Assembles the alternatives of a rule from a flat stream of lexemes, in either rule form.
//! Open brackets wait on an explicit stack, so a body can go on over several lines.

use super::lexemes::{Lexeme, Rule};

use super::{ATTRIBUTES, change_rules};
use crate::grammar::typography::EMPTY;
use crate::grammar::{Attributes, Element, Times, gaps, instantiated, references};
use crate::source::{self, Error, Result, Span, closest, max_nesting};

#[derive(Default)]
pub struct Alternative {
    pub elements: Vec<Element>,
    pub attributes: Attributes,
    pub span: Option<Span>,
}

#[derive(Default)]
pub struct Body<'a> {
    finished: Vec<Alternative>,
    current: Alternative,
    /// The span of its label. An alternative is where its first symbol is, if it has one.
    label: Option<Span>,
    has_attributes: bool,
    open: Vec<Bracket<'a>>,
    /// A `{X ","}` that waits for its `*` or `+`.
    braces: Option<(Span, Vec<Element>)>,
    /// How deep the last element is, and the deepest inside the innermost open bracket.
    last_depth: usize,
    depth: usize,
}

struct Bracket<'a> {
    sign: Lexeme<'a>,
    outer: Vec<Element>,
    outer_depth: usize,
    choices: Vec<Vec<Element>>,
}

impl<'a> Body<'a> {
    pub fn is_open(&self) -> bool {
        !self.open.is_empty()
    }

    pub fn extend(&mut self, lexemes: impl IntoIterator<Item = Lexeme<'a>>) -> Result<()> {
        lexemes.into_iter().try_for_each(|lexeme| self.push(lexeme))
    }

    /// Ends an alternative, or a choice of the open group.
    pub fn bar(&mut self) -> Result<()> {
        if let Some((span, parts)) = self.braces.take() {
            return self.list(span, parts, None);
        }
        match self.open.last_mut() {
            Some(bracket) => bracket.choices.push(std::mem::take(&mut self.current.elements)),
            None => self.end_alternative()?,
        }
        Ok(())
    }

    /// Adds a symbol.
    pub fn place(&mut self, element: Element, span: Span) -> Result<()> {
        if let Some((span, parts)) = self.braces.take() {
            return self.list(span, parts, None);
        }
        if self.has_attributes {
            return Err(after_attributes().at(span));
        }
        self.current.span.get_or_insert(span.clone()).end = span.end;
        self.add(element, 0, span)
    }

    pub fn push(&mut self, lexeme: Lexeme<'a>) -> Result<()> {
        if let Some((span, parts)) = self.braces.take() {
            return self.list(span, parts, Some(&lexeme));
        }
        if lexeme.kind() == Rule::bar {
            return self.bar();
        }
        let is_first = self.current.span.is_none() && self.label.is_none();
        self.current.span.get_or_insert(lexeme.span()).end = lexeme.span().end;
        match lexeme.kind() {
            Rule::attributes | Rule::last_word if !self.is_open() => {
                self.has_attributes = true;
                let list = if lexeme.kind() == Rule::last_word { lexeme.inner() } else { lexeme };
                list.add_attributes(&mut self.current.attributes)
            }
            Rule::attributes => Err(lexeme.error("attributes belong to a whole alternative, not to a group")),
            Rule::stray => Err(stray(&lexeme)),
            _ if self.has_attributes => Err(after_attributes().at(lexeme.span())),
            Rule::label if is_first => {
                self.current.attributes.label = Some(lexeme.value()?);
                self.label = self.current.span.take();
                Ok(())
            }
            Rule::label => Err(lexeme
                .error("a label comes first in an alternative")
                .hint("a colon that belongs to the language needs quotes: \":\"")),
            Rule::sign | Rule::count => self.sign(lexeme),
            Rule::name if EMPTY.contains(&lexeme.text()) => Ok(()),
            _ => self.add(lexeme.element()?, 0, lexeme.span()),
        }
    }

    fn add(&mut self, element: Element, depth: usize, at: Span) -> Result<()> {
        if depth + self.open.len() > max_nesting() {
            return Err(too_deep(at));
        }
        self.last_depth = depth;
        self.depth = self.depth.max(depth);
        self.current.elements.push(element);
        Ok(())
    }

    fn sign(&mut self, sign: Lexeme<'a>) -> Result<()> {
        match sign.text() {
            "(" | "{" if self.open.len() >= max_nesting() => Err(too_deep(sign.span())),
            "(" | "{" => {
                let (outer, outer_depth) =
                    (std::mem::take(&mut self.current.elements), std::mem::take(&mut self.depth));
                self.open.push(Bracket { sign, outer, outer_depth, choices: Vec::new() });
                Ok(())
            }
            ")" | "}" => self.close(&sign),
            mark => {
                let item = self.current.elements.pop().ok_or_else(|| {
                    sign.error(format!("`{mark}` has nothing before it to apply to"))
                        .with_help(needs_quotes(mark))
                })?;
                let times = match mark {
                    "?" => Ok(Times::OPTIONAL),
                    "*" => Ok(Times::ANY),
                    "+" => Ok(Times::SOME),
                    count => Times::parse(count.trim_matches(['{', '}'])),
                };
                let element =
                    times.and_then(|times| item.repeated(times)).map_err(|error| error.at(sign.span()))?;
                self.add(element, self.last_depth + 1, sign.span())
            }
        }
    }

    fn close(&mut self, sign: &Lexeme<'_>) -> Result<()> {
        let opener = if sign.text() == ")" { "(" } else { "{" };
        let Some(mut bracket) = self.open.pop_if(|bracket| bracket.sign.text() == opener) else {
            return Err(sign
                .error(format!("this `{}` closes no `{opener}`", sign.text()))
                .with_help(needs_quotes(sign.text())));
        };
        bracket.choices.push(std::mem::replace(&mut self.current.elements, bracket.outer));
        self.last_depth = std::mem::replace(&mut self.depth, bracket.outer_depth) + 1;
        if opener == "(" {
            return self.add(Element::Group(bracket.choices), self.last_depth, sign.span());
        }
        let parts = if bracket.choices.len() == 1 { bracket.choices.remove(0) } else { Vec::new() };
        self.braces = Some((bracket.sign.span().start..sign.span().end, parts));
        Ok(())
    }

    fn list(&mut self, span: Span, parts: Vec<Element>, mark: Option<&Lexeme<'_>>) -> Result<()> {
        let mark = mark.filter(|mark| matches!(mark.text(), "*" | "+"));
        match (<[Element; 2]>::try_from(parts), mark) {
            (Ok([item, separator]), Some(mark)) => {
                let (item, separator) = (Box::new(item), Some(Box::new(separator)));
                self.add(
                    Element::List { item, separator, may_be_empty: mark.text() == "*" },
                    self.last_depth,
                    mark.span(),
                )
            }
            (Err(ref parts), None) if let [Element::Name(name)] = &parts[..] => {
                Err(unknown_attribute(name).at(span))
            }
            _ => Err(Error::new("braces hold an item and its separator, and take `*` or `+`")
                .at(span)
                .hint("write `{Item \",\"}*` for a list with commas, and `Item*` for one without")),
        }
    }

    fn end_alternative(&mut self) -> Result<()> {
        let mut alternative = std::mem::take(&mut self.current);
        alternative.span = alternative.span.or(self.label.take());
        match (&alternative.elements[..], &alternative.span) {
            ([Element::Word(word)], _) if EMPTY.contains(&&**word) => alternative.elements.clear(),
            ([.., Element::Word(word)], Some(span))
                if let Some(name) = word.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'))
                    && closest(name, ATTRIBUTES).is_some() =>
            {
                return Err(unknown_attribute(name).at(span.end.saturating_sub(word.len())..span.end));
            }
            _ => {}
        }
        if let Some(format) = alternative.attributes.extras.as_ref().and_then(|extras| extras.format.as_ref())
        {
            let literals = alternative.elements.iter().map(|element| match element {
                Element::Word(word) => Some(&**word),
                Element::Match(matcher) => matcher.text(),
                _ => None,
            });
            gaps(format, literals).map_err(|error| error.at(alternative.span.clone().unwrap_or_default()))?;
        }
        for (_, template) in alternative.attributes.extras.iter().flat_map(|extras| &extras.changes) {
            check_template(template, alternative.elements.len())
                .map_err(|error| error.at(alternative.span.clone().unwrap_or_default()))?;
        }
        self.has_attributes = false;
        self.finished.push(alternative);
        Ok(())
    }

    pub fn finish(mut self) -> Result<Vec<Alternative>> {
        if let Some((span, parts)) = self.braces.take() {
            self.list(span, parts, None)?;
        }
        if let Some(Bracket { sign, .. }) = self.open.last() {
            return Err(sign
                .error(format!("this `{}` is never closed", sign.text()))
                .with_help(needs_quotes(sign.text())));
        }
        self.end_alternative()?;
        Ok(self.finished)
    }
}

/// Whether a change gives rules, whatever the texts of its rule's symbols are.
fn check_template(template: &str, length: usize) -> Result<()> {
    if template.is_empty() {
        return Err(Error::new("a change needs a rule after its colon"));
    }
    let references = references(template);
    if let Some((span, _)) = references.iter().find(|(_, number)| !(1..=length).contains(number)) {
        return Err(Error::new(format!(
            "there is no `{}`, since the symbols of this rule go up to {length}",
            &template[span.clone()]
        )));
    }
    if matches!(&references[..], [(span, _)] if span.len() == template.len()) {
        return Ok(());
    }
    change_rules(&instantiated(template, &vec!["x"; length])).map(drop)
}

fn needs_quotes(sign: &str) -> String {
    format!("in a `::=` rule the sign itself needs quotes: \"{sign}\"")
}

fn after_attributes() -> Error {
    Error::new("attributes come last in an alternative").hint("is a `|` missing before this?")
}

fn too_deep(at: Span) -> Error {
    source::too_deep("this rule").at(at)
}

fn unknown_attribute(name: &str) -> Error {
    Error::new(format!("there is no attribute `{{{name}}}`"))
        .with_help(format!("the attributes are {}; a repetition is written `{name}*`", ATTRIBUTES.join(", ")))
        .with_help(closest(name, ATTRIBUTES).map(|known| format!("did you mean `{{{known}}}`?")))
}

fn stray(lexeme: &Lexeme<'_>) -> Error {
    match lexeme.text() {
        "\"" | "“" | "„" | "”" | "'" | "‘" | "`" => lexeme.error("this quote is never closed").hint(
            "close it on the same line; inside quotes, write `\\\"` for a quote and `\\\\` for a backslash",
        ),
        "/" => lexeme.error("this pattern is never closed").with_help(needs_quotes("/")),
        "[" => lexeme
            .error("`[` means nothing in a `::=` rule")
            .hint("write `(…)?` for an option, `/[…]/` for a class of characters, or \"[\""),
        "<" => lexeme
            .error("`<` means nothing in a `::=` rule")
            .hint("write names without angle brackets, and the sign itself as \"<\""),
        ";" => lexeme
            .error("`;` means nothing in a `::=` rule")
            .hint("a rule ends with its line; the sign itself is \";\""),
        sign => lexeme.error(format!("`{sign}` means nothing in a `::=` rule")).with_help(needs_quotes(sign)),
    }
}
