//! A grammar apart from its lexer. Each terminal is read from its name, or from one word that the lexer has for it, with
//! blanks between. So every sentence of the grammar has a text, whatever the lexer can return.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::words::{Words, samplers};
use super::{Sample, TrialParser};
use crate::cfg::{Lexicon, SymbolId, SymbolKey, SymbolKind, Syntax, TokenRule};
use crate::grammar::{Form, Matcher, Quoted, Text, Yield};
use crate::source::Result;
use crate::support::Dice;

/// The words that stand for some terminals besides their names.
#[derive(Default)]
pub struct StandIns(FxHashMap<SymbolKey, Text>);

/// The text by which a terminal can always be given. It has no blanks.
pub fn token_name(syntax: &Syntax, terminal: SymbolId) -> Text {
    let symbol = syntax.symbol(terminal);
    let is_shared = || {
        symbol.kind == SymbolKind::Literal
            && syntax.terminals().any(|other| other != terminal && syntax.symbol(other).name == symbol.name)
    };
    if !symbol.name.contains(char::is_whitespace) && !is_shared() {
        return symbol.name.clone();
    }
    let spelled = if syntax.spelling.is_some() {
        syntax.spell(terminal, Form::Ebnf)
    } else {
        Quoted(&symbol.name).to_string()
    };
    spelled.replace(char::is_whitespace, "␣").into()
}

fn terminals(syntax: &Syntax) -> impl Iterator<Item = SymbolId> {
    syntax.terminals().filter(|&terminal| terminal != SymbolId::END)
}

impl StandIns {
    /// `trial` has the real lexer.
    pub fn new(trial: &mut TrialParser) -> Self {
        let (syntax, words) = (trial.syntax().clone(), Words::new(trial));
        let mut taken: FxHashSet<Text> =
            terminals(&syntax).map(|terminal| token_name(&syntax, terminal)).collect();
        let mut all = FxHashMap::default();
        for terminal in terminals(&syntax).filter(|&own| syntax.symbol(own).kind == SymbolKind::Token) {
            let word = Text::from(words.spell(&[terminal], None).text);
            let is_legible = !word.is_empty()
                && !word.contains(|letter: char| letter.is_whitespace() || letter.is_control());
            if is_legible && taken.insert(word.clone()) {
                all.insert(syntax.symbol(terminal).key, word);
            }
        }
        Self(all)
    }

    /// The same syntax, with these texts in place of its lexicon.
    pub fn applied_to(&self, syntax: &Syntax) -> Arc<Syntax> {
        let mut rules = Vec::new();
        for terminal in terminals(syntax) {
            // This also fixes what the syntax takes for its keywords, before it loses its lexer.
            syntax.keyword(terminal);
            let word = self.0.get(&syntax.symbol(terminal).key).cloned();
            let texts = [token_name(syntax, terminal)].into_iter().chain(word);
            rules.extend(texts.map(|text| TokenRule::new(Matcher::Literal(text), Yield::Token(terminal))));
        }
        let mut own = syntax.clone();
        own.lexicon = Lexicon { rules, skips_white_space: true, ..Lexicon::default() };
        Arc::new(own)
    }
}

/// Writes sentences of stand-ins as texts that the real lexer cuts into the same tokens, where the plainest words do that.
/// With dice, the words are varied. Gives how many are left as they were.
pub fn spell_for_lexer(
    samples: &mut [Sample],
    [stand_in, real]: [&mut TrialParser; 2],
    start: SymbolId,
    mut dice: Option<Dice>,
) -> Result<usize> {
    let (words, mut left) = (Words::new(real), 0);
    let cut = |trial: &mut TrialParser, text: &str| -> Result<Vec<SymbolId>> {
        Ok(trial.parser(start)?.cut(text)?.iter().map(|token| token.symbol).collect())
    };
    for sample in samples {
        let tokens = cut(stand_in, &sample.text)?;
        let mut texts = vec![words.spell(&tokens, None).text];
        if let Some(dice) = &mut dice {
            let spelled = tokens.iter().filter(|&&token| words.has(token)).zip(words.of(&tokens));
            let varied: Vec<_> = spelled
                .map(|(&token, word)| word.varied(token, &samplers(token, real.syntax()), real, dice))
                .collect();
            texts.insert(0, Sample::of(&varied, None).text);
        }
        let mut found = None;
        for text in texts {
            if found.is_none() && cut(real, &text)? == tokens {
                found = Some(text);
            }
        }
        left += usize::from(found.is_none());
        sample.text = found.unwrap_or(std::mem::take(&mut sample.text));
    }
    Ok(left)
}
