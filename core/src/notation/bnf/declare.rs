//! Turns definitions into declarations: the start symbol, the layout and the scanner, tokens, and rules.

use rustc_hash::{FxHashMap, FxHashSet};

use super::exported::Header;
use super::expression::{Definition, Expression};
use super::lexemes::Family;
use super::lexical::Lexical;
use super::peg::SKIPPED;
use crate::grammar::{
    Attributes, Declaration, Element, Form, LAYOUT, Matcher, Production, Sampler, Scanning, Text, Times,
    some_names,
};
use crate::notation::{Reading, regex};
use crate::source::{Result, Span};

/// What is known besides the definitions.
pub struct Setting<'a> {
    pub family: Family,
    pub is_angled: bool,
    /// Whether the definitions are a whole grammar, and not some lines of one.
    pub is_whole: bool,
    /// Whether the text says that white space is skipped, except where it is spelled.
    pub implies_space: bool,
    pub header: Option<Header<'a>>,
}

struct Declarer<'a> {
    lexical: Lexical<'a>,
    /// Whether runs of characters become patterns.
    finds_lexemes: bool,
    reading: &'a mut Reading,
    has_patterns: bool,
    /// Whether a rule of plain words is written with an arrow.
    has_words: bool,
    /// The rules for exceptions, which come last so that none is the start.
    helpers: Vec<(Declaration, Span)>,
}

pub fn declare<'a>(
    definitions: &'a [Definition],
    setting: &Setting<'_>,
    reading: &'a mut Reading,
) -> Result<()> {
    let Some(first) = definitions.first() else { return Ok(()) };
    let lexical = Lexical::new(definitions, setting.is_angled);
    let start = if setting.header.is_some() { first } else { start(definitions, &lexical, setting.family) };
    let mut tokens = lexical.tokens_by_name();
    let speller = match setting.family {
        Family::Ebnf | Family::Loose if setting.header.is_none() && !setting.implies_space => {
            lexical.user_of_white_space(&start.name, &tokens)
        }
        _ => None,
    };
    let is_spelled = setting.family == Family::Abnf || speller.is_some();
    let finds_lexemes = !is_spelled && setting.family != Family::Pest;
    let is_layout = |name: &str| match setting.family {
        Family::Pest => SKIPPED.contains(&name),
        _ => name == LAYOUT,
    };
    let is_token = |definition: &Definition| match &setting.header {
        Some(Header { tokens: Some(named), .. }) => named.contains(&&*definition.name),
        _ if definition.is_atomic => true,
        _ if !finds_lexemes
            || (definition.name == start.name && (setting.is_whole || definitions.len() > 1)) =>
        {
            false
        }
        _ => tokens.contains(&definition.name) || lexical.is_lexeme(&whole(definition)),
    };
    tokens =
        definitions.iter().filter(|own| is_token(own) || is_layout(&own.name)).map(|own| &own.name).collect();

    let mut declarer = Declarer {
        lexical,
        finds_lexemes,
        reading,
        has_patterns: false,
        has_words: setting.family == Family::Loose && !setting.is_angled,
        helpers: Vec::new(),
    };
    let mut declared = Vec::new();
    for definition in definitions {
        declared.push(declarer.definition(
            definition,
            tokens.contains(&definition.name),
            is_layout(&definition.name),
        )?);
    }
    let fragments = declarer.put_fragments_away(definitions, &mut declared, &start.name, &tokens);
    let Declarer { lexical, reading, has_patterns, helpers, .. } = declarer;
    let declarations: Vec<(Declaration, Span)> = declared.into_iter().flatten().chain(helpers).collect();

    let first_head = declarations.iter().find_map(|(declaration, _)| declaration.possible_start());
    if first_head.is_some_and(|head| *head != start.name) || (first_head.is_none() && setting.is_whole) {
        reading.declare(Declaration::Start(start.name.clone()), start.span.clone());
    }
    if start.name != first.name {
        reading
            .assumptions
            .push(format!("the start symbol is `{}`, which reaches the most rules", start.name));
    }
    let named: Vec<&str> = declarations
        .iter()
        .filter_map(|(declaration, _)| match declaration {
            Declaration::Token(name, _) if !fragments.contains(name) => Some(&**name),
            _ => None,
        })
        .collect();
    let has_rules = first_head.is_some();
    let has_alphabet = || definitions.iter().any(|definition| lexical.is_alphabet(&whole(definition)));
    let scanning = match &setting.header {
        Some(header) => header.scanning,
        None if is_spelled || (setting.family == Family::Pest && tokens.is_empty()) => Scanning::None,
        None if has_rules && (has_patterns || has_alphabet() || setting.family == Family::Pest) => {
            Scanning::Contextual
        }
        None => Scanning::Longest,
    };
    if let Some(speller) = speller {
        reading.assumptions.push(format!("nothing is skipped, since `{speller}` spells its white space"));
    } else if finds_lexemes && setting.header.is_none() && scanning == Scanning::Contextual {
        reading
            .assumptions
            .push("white space is skipped between tokens, and no keyword is reserved".to_owned());
    }
    if finds_lexemes && setting.header.is_none() && !named.is_empty() {
        reading.assumptions.push(format!("nothing is skipped inside {}", some_names(&named)));
    }
    if is_spelled
        || setting.family == Family::Pest
        || setting.header.as_ref().is_some_and(|header| !header.skips_white_space)
    {
        reading.declare(Declaration::NoLayout, 0..0);
    }
    if scanning != Scanning::Longest {
        reading.declare(Declaration::Scanner(scanning), 0..0);
    }
    declarations.into_iter().for_each(|(declaration, span)| reading.declare(declaration, span));
    Ok(())
}

fn whole(definition: &Definition) -> Expression {
    Expression::choice(definition.bodies().cloned().collect())
}

/// The first rule, unless a rule that no other uses reaches more than twice as many. A standard often begins with its letters.
fn start<'a>(definitions: &'a [Definition], lexical: &Lexical<'a>, family: Family) -> &'a Definition {
    /// Each costs a pass over the grammar.
    const CANDIDATES: usize = 200;
    let used: FxHashSet<&Text> =
        definitions.iter().flat_map(|own| own.names().filter(move |name| **name != own.name)).collect();
    let reach = |definition: &'a Definition| lexical.reached(&[&definition.name], |_| false);
    let is_skipped = |own: &&Definition| family == Family::Pest && SKIPPED.contains(&&*own.name);
    let first = definitions.iter().find(|own| !is_skipped(own)).unwrap_or(&definitions[0]);
    let roots =
        definitions.iter().filter(|own| !used.contains(&own.name) && !is_skipped(own)).take(CANDIDATES);
    let widest =
        roots.map(|root| (root, reach(root))).min_by_key(|(_, reached)| std::cmp::Reverse(reached.len()));
    let own = reach(first).len();
    match widest {
        Some((root, reached))
            if reached.len() > 2 * own || (reached.contains(&first.name) && family == Family::Pest) =>
        {
            root
        }
        _ => first,
    }
}

impl<'a> Declarer<'a> {
    /// A token is never empty, so what can be has no matcher.
    fn matcher(&mut self, expression: &Expression, span: &Span) -> Option<Matcher> {
        let matcher = match expression {
            Expression::Caseless(text) => Matcher::Caseless(text.clone()),
            _ => regex::matcher(&self.lexical.regular.pattern(expression)?, false, span).ok()?,
        };
        if Sampler::new(&matcher).can_be_empty() {
            return None;
        }
        self.has_patterns |= matcher.text().is_none();
        Some(matcher)
    }

    fn definition(
        &mut self,
        definition: &Definition,
        is_token: bool,
        is_layout: bool,
    ) -> Result<Vec<(Declaration, Span)>> {
        let Definition { name, span, .. } = definition;
        let (kept, excepted) = match &definition.alternatives[..] {
            [(body @ Expression::Except(kept, excepted), _)] if self.lexical.regular.set(body).is_none() => {
                (Some(&**kept), Some(&**excepted))
            }
            _ => (None, None),
        };
        let body = match (kept, &definition.alternatives[..]) {
            (Some(body), _) | (None, [(body @ Expression::Caseless(_), _)]) => body.clone(),
            _ => Expression::Name(name.clone()),
        };
        let matcher = if is_token { self.matcher(&body, span) } else { None };
        let mut declarations = Vec::new();
        match (matcher, kept) {
            (Some(matcher), _) if is_layout => {
                declarations.push((Declaration::Layout(matcher), span.clone()))
            }
            (Some(matcher), _) => {
                declarations.push((Declaration::Token(name.clone(), vec![matcher]), span.clone()))
            }
            (None, Some(kept)) => declarations = self.rules(name, kept, span, false)?,
            (None, None) => {
                if definition.is_atomic && self.lexical.regular.pattern(&body).is_none() {
                    let message = format!("`{name}` is no pattern, so layout is skipped inside it too");
                    self.reading.warnings.push((message, span.clone()));
                }
                for (body, span) in &definition.alternatives {
                    declarations.extend(self.rules(name, body, span, false)?);
                }
                if is_layout && **name != *LAYOUT {
                    declarations.extend(self.rules(&LAYOUT.into(), &body, span, false)?);
                }
            }
        }
        if let Some(excepted) = excepted {
            declarations.extend(self.rules(name, excepted, span, true)?);
        }
        Ok(declarations)
    }

    /// What only tokens use is in their patterns. It stays as a token, if it can be one, so that it has no part in the table.
    /// Gives the names of those.
    fn put_fragments_away(
        &mut self,
        definitions: &'a [Definition],
        declared: &mut [Vec<(Declaration, Span)>],
        start: &'a Text,
        tokens: &FxHashSet<&'a Text>,
    ) -> FxHashSet<&'a Text> {
        let rules_of = |at: usize| {
            declared[at].iter().chain(&self.helpers).filter_map(|(declaration, _)| declaration.as_rule())
        };
        let places: FxHashMap<&Text, usize> = definitions.iter().map(|own| &own.name).zip(0..).collect();
        let mut roots: Vec<&Text> =
            tokens.iter().copied().filter(|name| SKIPPED.contains(&&***name)).collect();
        roots.push(start);
        let mut fragments = self.lexical.reached(&roots, |_| false);
        let mut needed: FxHashSet<&Text> = roots.iter().copied().collect();
        while let Some(name) = roots.pop() {
            for part in
                places.get(name).into_iter().flat_map(|&at| rules_of(at)).flat_map(|(rule, _)| &rule.body)
            {
                part.for_each_leaf(&mut |leaf| {
                    if let Element::Name(name) | Element::Word(name) = leaf
                        && let Some((&name, _)) = places.get_key_value(name)
                        && needed.insert(name)
                    {
                        roots.push(name);
                    }
                });
            }
        }
        fragments.retain(|name| !needed.contains(name));
        for (definition, own) in definitions.iter().zip(declared) {
            if fragments.contains(&definition.name) {
                let body = Expression::Name(definition.name.clone());
                if let Some(matcher) = self.matcher(&body, &definition.span) {
                    *own = vec![(
                        Declaration::Token(definition.name.clone(), vec![matcher]),
                        definition.span.clone(),
                    )];
                } else if self.lexical.regular.pattern(&body).is_some() {
                    own.clear();
                }
            }
        }
        fragments
    }

    fn rules(
        &mut self,
        head: &Text,
        body: &Expression,
        span: &Span,
        reject: bool,
    ) -> Result<Vec<(Declaration, Span)>> {
        let choices =
            if let Expression::Choice(choices) = body { &choices[..] } else { std::slice::from_ref(body) };
        let mut rules = Vec::new();
        for choice in choices {
            let body = self.sequence(choice, span)?;
            let has_words = self.has_words && body.iter().all(|part| matches!(part, Element::Word(_)));
            let rule = Production {
                head: head.clone(),
                body,
                form: if has_words { Form::Textbook } else { Form::Ebnf },
            };
            rules.push((
                Declaration::Rule(rule, Attributes { reject, ..Attributes::default() }),
                span.clone(),
            ));
        }
        Ok(rules)
    }

    fn lexeme(&mut self, expression: &Expression, span: &Span) -> Option<Element> {
        if !self.finds_lexemes || !self.lexical.is_lexeme(expression) {
            return None;
        }
        if let Expression::Repeat(item, Times { least: 0, most }) = expression {
            let filled = item.clone().repeat(Times { least: 1, most: *most });
            return Some(Element::Optional(Element::Match(self.matcher(&filled, span)?).into()));
        }
        self.matcher(expression, span).map(Element::Match)
    }

    fn sequence(&mut self, expression: &Expression, span: &Span) -> Result<Vec<Element>> {
        let Expression::Sequence(parts) = expression else {
            return Ok(vec![self.element(expression, span)?]);
        };
        if let Some(lexeme) = self.lexeme(expression, span) {
            return Ok(vec![lexeme]);
        }
        let mut elements = Vec::new();
        let runs: Vec<_> = parts
            .chunk_by(|one, next| self.lexical.is_letter_or_run(one) && self.lexical.is_letter_or_run(next))
            .collect();
        for run in runs {
            match self.lexeme(&Expression::sequence(run.to_vec()), span) {
                Some(lexeme) => elements.push(lexeme),
                None => {
                    for part in run {
                        elements.extend(self.sequence(part, span)?);
                    }
                }
            }
        }
        Ok(elements)
    }

    fn element(&mut self, expression: &Expression, span: &Span) -> Result<Element> {
        if let Some(lexeme) = self.lexeme(expression, span) {
            return Ok(lexeme);
        }
        Ok(match expression {
            Expression::Name(name) => Element::Name(name.clone()),
            Expression::Word(word) => Element::Word(word.clone()),
            Expression::Literal(text) => Element::literal(text.clone()),
            Expression::Caseless(text) => Element::Match(Matcher::Caseless(text.clone())),
            Expression::Pattern(pattern) => self.pattern(pattern, span)?,
            Expression::Set(set) => self.pattern(&regex::class_pattern(set), span)?,
            Expression::Sequence(_) | Expression::Predicate(..) => {
                Element::Group(vec![self.sequence(expression, span)?])
            }
            Expression::Choice(choices) => Element::Group(
                choices.iter().map(|choice| self.sequence(choice, span)).collect::<Result<_>>()?,
            ),
            Expression::Repeat(item, times) => {
                self.element(item, span)?.repeated(*times).map_err(|error| error.at(span.clone()))?
            }
            Expression::Except(kept, excepted) => match self.lexical.regular.set(expression) {
                Some(set) => self.pattern(&regex::class_pattern(&set), span)?,
                None => {
                    let name: Text =
                        format!("{} - {}", self.element(kept, span)?, self.element(excepted, span)?).into();
                    let rules =
                        [self.rules(&name, kept, span, false)?, self.rules(&name, excepted, span, true)?];
                    self.helpers.extend(rules.concat());
                    Element::Name(name)
                }
            },
        })
    }

    fn pattern(&mut self, pattern: &str, span: &Span) -> Result<Element> {
        let matcher = regex::matcher(pattern, false, span)?;
        self.has_patterns |= matcher.text().is_none();
        Ok(Element::Match(matcher))
    }
}
