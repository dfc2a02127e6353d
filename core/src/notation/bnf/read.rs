//! Reads a text as one family of dialects: lexemes, the outline, each rule, and then the declarations.

use rustc_hash::FxHashSet;

use super::declare::{Setting, declare};
use super::exported::Header;
use super::expression::{Definition, Expression};
use super::lexemes::{Family, Lexeme, Lexemes, Rule, lex};
use super::loose::Brackets;
use super::outline::{Chunk, Outline, outline};
use super::parser::{Style, definition};
use super::survey::{Sign, Survey};
use super::{Dialect, Request, abnf, lines, names, peg};
use crate::grammar::{Declaration, Form, Times};
use crate::notation::Reading;
use crate::notation::native::{ATTRIBUTES, Habit, Replacement, RuleLine};
use crate::source::{Error, Result, Span, closest};
use crate::support::Order;

/// With so many lines of prose a text is a document, in which something may only look like a rule.
const DOCUMENT: usize = 10;

pub struct Text<'a> {
    pub request: &'a Request<'a>,
    survey: &'a Survey,
    family: Family,
    pub lexemes: Lexemes<'a>,
    pub outline: Outline<'a>,
}

impl<'a> Text<'a> {
    pub fn new(
        request: &'a Request<'a>,
        survey: &'a Survey,
        family: Family,
        has_classes: bool,
    ) -> Result<Self> {
        let lexemes = lex(request.text, request.part.clone(), family, survey, has_classes)?;
        let outline = outline(&lexemes.all, family, survey, request.continued);
        Ok(Self { request, survey, family, lexemes, outline })
    }

    /// Those of the rules' bodies.
    pub fn has(&self, test: impl Fn(&Lexeme<'_>) -> bool) -> bool {
        self.outline.chunks.iter().flat_map(|chunk| &chunk.body).any(test)
    }

    /// Whether they join the symbols. A few among many rules are slips.
    fn has_commas(&self) -> bool {
        let commas =
            self.outline.chunks.iter().flat_map(|chunk| &chunk.body).filter(|one| one.is(",")).count();
        self.family == Family::Ebnf && 10 * commas > self.outline.chunks.len()
    }

    fn name(&self, is_extended: bool) -> &'static str {
        let has_classes = self.has(|one| matches!(one.kind, Rule::class | Rule::hex));
        match (self.family, self.survey.sign) {
            (Family::Abnf, _) => "ABNF",
            (Family::Pest, _) => "pest",
            (Family::Loose, _) if self.survey.has_line_alternatives => {
                "BNF, with an alternative on each line"
            }
            (Family::Loose, _) if is_extended => "BNF, extended with brackets",
            (Family::Loose, _) => "BNF",
            (Family::Ebnf, _) if self.has_commas() => "ISO EBNF",
            (Family::Ebnf, Sign::Defines) if has_classes || !self.has(|one| one.is_any("[{")) => {
                "the W3C's EBNF"
            }
            (Family::Ebnf, Sign::Equals) if self.outline.ending.is_some() => "Wirth's EBNF",
            (Family::Ebnf, _) => "EBNF",
        }
    }

    pub fn read(&self) -> Result<Reading> {
        if self.family != Family::Loose {
            return self.reading(&self.outline.chunks, false, false);
        }
        if self.survey.has_line_alternatives {
            let mut chunks = self.outline.chunks.clone();
            let has_brackets = !self.has(|one| one.text.ends_with("opt"));
            chunks
                .iter_mut()
                .for_each(|chunk| chunk.body = lines::with_operators(&chunk.body, self.survey, has_brackets));
            return self.reading(&chunks, false, false);
        }
        let mut brackets = Brackets::of(&self.outline.chunks);
        if self.request.dialect != Dialect::Any && self.survey.is_angled {
            (brackets.are_operators, brackets.doubtful) = (true, None);
        }
        let read = |brackets: &Brackets| {
            let mut chunks = self.outline.chunks.clone();
            chunks.iter_mut().for_each(|chunk| brackets.mark_terminals(&mut chunk.body));
            self.reading(&chunks, brackets.are_operators, brackets.braces_only_group)
        };
        let mut reading = read(&brackets)?;
        brackets.are_operators = !brackets.are_operators;
        if let Some(span) = brackets.doubtful.clone()
            && let Ok(other) = read(&brackets)
        {
            let message = match brackets.are_operators {
                true => {
                    "these brackets are read as terminals, as in BNF; in EBNF they would mean an option or a repetition"
                }
                false => {
                    "these brackets are read as an option or a repetition, as in EBNF; in BNF they would be terminals"
                }
            };
            let fix = Replacement::by_name(&reading.declared_from(0), &other.declared_from(0));
            reading.other_reading =
                Some((message.to_owned(), span, fix.to_string())).filter(|_| !fix.is_empty());
        }
        Ok(reading)
    }

    fn reading(&self, chunks: &[Chunk<'_>], is_extended: bool, braces_only_group: bool) -> Result<Reading> {
        let Self { request, survey, family, .. } = *self;
        let name = self.name(is_extended);
        let mut reading = Reading { notation: Some(name.to_owned()), ..Reading::default() };
        let (text, mut skipped) = (&request.text[request.part.clone()], self.outline.prose.clone());
        let (header, is_document) = (Header::read(text), skipped.len() >= DOCUMENT);
        self.check_prose()?;
        let has_escapes = header.is_none() && name != "the W3C's EBNF";
        let style = Style { family, survey, has_commas: self.has_commas(), braces_only_group, has_escapes };
        let (mut written, mut faulty) = (Vec::new(), Vec::new());
        for chunk in chunks {
            reading.mentions.extend(chunk.name_span().map(|span| (chunk.name.as_str().into(), span)));
            match definition(chunk, style, &mut reading.mentions) {
                Ok(definition) => {
                    written.push((definition, chunk.head.last().is_some_and(|sign| sign.text == "=/")))
                }
                Err(error) if is_document => faulty.push((chunk, error)),
                Err(error) => return Err(error.in_notation(name)),
            }
        }
        let is_defined = |name: &str| survey.defines(name) || (request.defines)(name);
        let mut definitions = match family {
            Family::Abnf => abnf::merged(written, &mut reading),
            _ => names::merged(written.into_iter().map(|(definition, _)| definition).collect()),
        };
        match family {
            Family::Abnf => {
                if is_document {
                    let is_known =
                        |name: &str| is_defined(name) || abnf::CORE.iter().any(|(core, _)| *core == name);
                    skipped.extend(
                        names::drop_strays(&mut definitions, is_known).into_iter().map(|stray| stray.span),
                    );
                }
                abnf::add_core_rules(&mut definitions, request.defines, core_rule)?;
            }
            Family::Pest => {
                peg::simplify(&mut definitions, &mut reading);
                let message = "ordered choice is read as plain choice, so a text may have more trees than pest gives it, or be accepted where pest rejects it";
                let bar = self.lexemes.all.iter().find(|one| one.is("|")).or(self.lexemes.all.first());
                reading.warnings.splice(..0, bar.map(|bar| (message.to_owned(), bar.span.clone())));
            }
            Family::Loose => names::decide_words(&mut definitions, &is_defined, survey.is_angled),
            Family::Ebnf if header.is_some() => {}
            Family::Ebnf => {
                self.check_attributes(&definitions, &is_defined)?;
                names::find_keywords(&mut definitions, &is_defined, request.is_whole, &mut reading);
            }
        }
        if header.is_none() {
            names::rename_layout(&mut definitions);
        }
        if definitions.is_empty() {
            return Err(Error::new(format!("there is no rule in {name} here"))
                .at(request.part.start..request.part.start));
        }
        let used: FxHashSet<&str> =
            definitions.iter().flat_map(Definition::names).map(|name| &**name).collect();
        for (chunk, error) in faulty {
            let is_defined = definitions.iter().any(|definition| *definition.name == *chunk.name);
            if used.contains(&*chunk.name) && !is_defined {
                let message = format!("this rule for `{}` is left out: {}", chunk.name, error.message());
                reading.warnings.push((message, error.span().unwrap_or(chunk.head[0].span.clone())));
            } else {
                skipped.push(chunk.head[0].span.clone());
            }
        }
        if survey.is_angled && survey.sign == Sign::Arrow {
            names::keep_angle_brackets(&mut definitions);
        }
        self.report_skipped(skipped, is_document, &mut reading);
        let implies_space = text.contains("ws:explicit") || text.contains("ws: explicit");
        let setting = Setting {
            family,
            is_angled: survey.is_angled,
            is_whole: request.is_whole,
            implies_space,
            header,
        };
        declare(&definitions, &setting, &mut reading)?;
        // Their single lines could be in other dialects too.
        for (own, dialect) in [(Family::Abnf, Dialect::Abnf), (Family::Pest, Dialect::Pest)] {
            if family == own {
                reading.declare(Declaration::of(Habit::Dialect(dialect)), 0..0);
            }
        }
        // Plain words can be run together here too.
        let rules = reading.declared_from(0);
        reading
            .lines
            .extend(rules.iter().filter_map(RuleLine::of).filter(|line| line.form == Form::Textbook));
        Ok(reading)
    }

    /// A line that is no rule is more likely a slip than prose, unless the rules could not be taken for gramlab's own.
    fn check_prose(&self) -> Result<()> {
        let Outline { prose, chunks, .. } = &self.outline;
        let is_unmistakable = self.survey.is_angled
            || self.lexemes.is_numbered
            || self.family == Family::Abnf
            || self.outline.ending.is_some();
        let is_much = prose.len() > 2 * chunks.len()
            && self.family != Family::Abnf
            && self.survey.sign != Sign::Defines;
        match prose.first() {
            Some(line)
                if is_much || !(is_unmistakable || self.request.is_whole) || self.family == Family::Pest =>
            {
                Err(Error::new("this line belongs to no rule")
                    .at(line.clone())
                    .hint("a line that continues a rule is indented, or starts with `|`"))
            }
            _ => Ok(()),
        }
    }

    fn report_skipped(&self, mut skipped: Vec<Span>, is_document: bool, reading: &mut Reading) {
        skipped.order_by_key(|span| span.start);
        if is_document {
            reading.assumptions.push(format!("{} lines are prose, and were skipped", skipped.len()));
        } else {
            reading.warnings.extend(
                skipped
                    .into_iter()
                    .map(|line| ("this line belongs to no rule, and was skipped".to_owned(), line)),
            );
        }
    }

    /// `{lfet}` is a slip in gramlab's own notation, and no repetition.
    fn check_attributes(&self, definitions: &[Definition], is_defined: &dyn Fn(&str) -> bool) -> Result<()> {
        let is_attribute = |part: &Expression| matches!(part, Expression::Repeat(item, Times::ANY) if item.names().iter().any(|name| !is_defined(name) && closest(name, ATTRIBUTES).is_some()));
        let has_braces = self.survey.sign == Sign::Defines && self.has(|one| one.is("{"));
        match definitions.iter().find(|own| {
            has_braces && !self.request.is_whole && own.bodies().any(|body| body.any(&is_attribute))
        }) {
            Some(own) => Err(Error::new("EBNF has no attributes").at(own.span.start..own.span.start)),
            None => Ok(()),
        }
    }
}

fn core_rule(text: &str) -> Result<Definition> {
    let survey = Survey::of(text, &[Sign::Equals]).ok_or_else(|| Error::new("a core rule has no name"))?;
    let chunks =
        outline(&lex(text, 0..text.len(), Family::Abnf, &survey, false)?.all, Family::Abnf, &survey, None)
            .chunks;
    let style = Style {
        family: Family::Abnf,
        survey: &survey,
        has_commas: false,
        braces_only_group: false,
        has_escapes: false,
    };
    Ok(Definition { span: 0..0, ..definition(&chunks[0], style, &mut Vec::new())? })
}
