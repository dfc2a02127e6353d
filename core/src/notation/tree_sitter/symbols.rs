//! Numbers the tokens and the rules of a grammar, and puts its settings in those numbers.
//! A rule that is one token, which no other rule has too, gives that token its name and is no nonterminal.

use rustc_hash::FxHashMap;

use super::declarations::Setting;
use super::outline::Outline;
use super::prepared::{Kind, Prepared, Remark, SymbolNumber, Terminal};
use super::rule::{Rule, Wrapper};
use crate::grammar::{DeclarationId, Text};

/// The terminal of each token, and how often the grammar has that.
#[derive(Default)]
pub struct Tokens<'a>(FxHashMap<&'a Rule, (SymbolNumber, usize)>);

/// A `token(…)` that says nothing else is the same token as its content.
fn bare(token: &Rule) -> &Rule {
    match token.unwrapped() {
        (wrappers, inner) if wrappers == [&Wrapper::Token { is_immediate: false }] => inner,
        _ => token,
    }
}

impl<'a> Tokens<'a> {
    pub fn find(&self, token: &Rule) -> Option<SymbolNumber> {
        self.0.get(bare(token)).map(|&(symbol, _)| symbol)
    }

    fn gather(&mut self, rule: &'a Rule, owner: Option<usize>, grammar: &mut Prepared) {
        if !rule.is_token() {
            return rule.parts().iter().for_each(|part| self.gather(part, owner, grammar));
        }
        let (_, uses) = self.0.entry(bare(rule)).or_insert_with(|| {
            let (name, kind) = match rule.unwrapped().1 {
                Rule::String(text) => (text.clone(), Kind::String),
                _ => (bare(rule).abridged().into(), Kind::Pattern),
            };
            (add_terminal(grammar, name, kind, owner, Some(bare(rule))), 0)
        });
        *uses += 1;
    }
}

fn add_terminal(
    grammar: &mut Prepared,
    name: Text,
    kind: Kind,
    owner: Option<usize>,
    token: Option<&Rule>,
) -> SymbolNumber {
    grammar.lexicon.terminals.push(Terminal { token: token.cloned(), ..Terminal::default() });
    grammar.add_symbol(name, kind, owner)
}

pub fn number<'a>(outline: &'a Outline, grammar: &mut Prepared) -> Tokens<'a> {
    for name in ["the end", "the end of an extra"] {
        add_terminal(grammar, name.into(), Kind::End, None, None);
    }
    let mut tokens = Tokens::default();
    for (place, own) in outline.rules.iter().enumerate() {
        tokens.gather(&own.rule, Some(place), grammar);
    }
    for external in outline.externals() {
        tokens.gather(external, None, grammar);
    }
    for (place, own) in outline.rules.iter().enumerate().skip(1).filter(|(_, own)| own.rule.is_token()) {
        let (terminal, uses) = tokens.0[bare(&own.rule)];
        let (symbol, is_hidden) = (&mut grammar.symbols[terminal.index()], own.name.starts_with('_'));
        if uses == 1 && !(is_hidden && symbol.kind == Kind::String) {
            (symbol.name, symbol.kind, symbol.rule) = (own.name.clone(), Kind::Token, Some(place));
            symbol.is_named = !is_hidden;
            grammar.by_name.insert(own.name.clone(), terminal);
        }
    }
    add_other_terminals(outline, &tokens, grammar);
    for (place, own) in outline.rules.iter().enumerate() {
        if !grammar.by_name.contains_key(&own.name) {
            let is_list =
                own.name.starts_with('_') && matches!(*own.rule, Rule::Repeat { may_be_empty: false, .. });
            let symbol = grammar.add_symbol(
                own.name.clone(),
                if is_list { Kind::List } else { Kind::Rule },
                Some(place),
            );
            grammar.by_name.insert(own.name.clone(), symbol);
        }
    }
    grammar.start = outline.rules.first().map(|first| grammar.by_name[&first.name]);
    tokens
}

/// The external tokens, and the names without a rule. No text matches either.
fn add_other_terminals(outline: &Outline, tokens: &Tokens<'_>, grammar: &mut Prepared) {
    let defined: rustc_hash::FxHashSet<&Text> = outline.rules.iter().map(|own| &own.name).collect();
    for external in outline.externals() {
        let terminal = match external {
            Rule::Symbol(name) if !defined.contains(name) && !grammar.by_name.contains_key(name) => {
                let terminal = add_terminal(grammar, name.clone(), Kind::Token, None, None);
                grammar.by_name.insert(name.clone(), terminal);
                Some(terminal)
            }
            Rule::Symbol(name) => grammar.by_name.get(name).copied(),
            token => tokens.find(token),
        };
        if let Some(terminal) = terminal {
            let stand_in = outline.stand_ins.get(&grammar.symbol(terminal).name).cloned();
            let own = &mut grammar.lexicon.terminals[terminal.index()];
            (own.is_external, own.stand_in) = (true, stand_in);
        }
    }
    for (place, own) in outline.rules.iter().enumerate() {
        for name in own.rule.symbols() {
            if !defined.contains(name) && !grammar.by_name.contains_key(name) {
                let terminal = add_terminal(grammar, name.clone(), Kind::Undefined, Some(place), None);
                grammar.by_name.insert(name.clone(), terminal);
            }
        }
    }
}

pub fn apply_settings(outline: &Outline, tokens: &Tokens<'_>, grammar: &mut Prepared) {
    if outline.extras().is_none() {
        let white_space = Rule::Pattern { source: r"\s".into(), is_caseless: false };
        add_extra(&white_space, tokens, grammar);
    }
    for (setting, declaration) in &outline.settings {
        if let Err(refusal) = apply(setting, *declaration, outline, tokens, grammar) {
            grammar.refusals.push(Remark::new(refusal, *declaration));
        }
    }
}

/// An extra is a token only where some rule has that token too.
fn add_extra(extra: &Rule, tokens: &Tokens<'_>, grammar: &mut Prepared) {
    match tokens.0.get(extra) {
        Some(&(terminal, _)) => grammar.extras.push(terminal),
        None => grammar.lexicon.separators.push(extra.clone()),
    }
}

/// Gives the reason why tree-sitter refuses a setting, if it does.
fn apply(
    setting: &Setting,
    declaration: DeclarationId,
    outline: &Outline,
    tokens: &Tokens<'_>,
    grammar: &mut Prepared,
) -> Result<(), String> {
    let key = setting.key();
    let find = |grammar: &Prepared, name: &Text| {
        grammar.by_name.get(name).copied().ok_or_else(|| format!("`{key}` names `{name}`, which has no rule"))
    };
    let nonterminal = |grammar: &Prepared, name: &Text| match find(grammar, name)? {
        token if grammar.is_terminal(token) => Err(format!("`{key}` cannot have `{name}`, which is a token")),
        symbol => Ok(symbol.index()),
    };
    let named: Vec<&Text> = match setting {
        Setting::Inline(name) | Setting::Supertype(name) => vec![name],
        Setting::Conflict(names) => names.iter().collect(),
        Setting::Order(entries) => entries.iter().flat_map(Rule::symbols).collect(),
        _ => Vec::new(),
    };
    if let Some(unused) = named.into_iter().find(|name| outline.is_unused(name)) {
        let message =
            format!("`{}` in `{key}` is passed over, since nothing uses `{unused}`", setting.entry());
        grammar.remarks.push(Remark::new(message, declaration));
        return Ok(());
    }
    match setting {
        Setting::Extras(extras) => {
            for extra in extras {
                match extra {
                    Rule::Symbol(name) => grammar.extras.push(find(grammar, name)?),
                    Rule::String(text) if text.is_empty() => {
                        return Err("an extra cannot be empty".to_owned());
                    }
                    other if !other.symbols().is_empty() => {
                        return Err(format!(
                            "the extra {} must be a token, or a rule of its own",
                            other.abridged()
                        ));
                    }
                    token => add_extra(token, tokens, grammar),
                }
            }
        }
        Setting::Externals(externals) => {
            for external in externals {
                match external {
                    Rule::Symbol(name) if !grammar.is_terminal(find(grammar, name)?) => {
                        return Err(format!(
                            "`{name}` is an external token, so its rule must be a token too"
                        ));
                    }
                    Rule::Symbol(_) => {}
                    token if token.is_token() => {}
                    other => return Err(format!("the external token {} is no token", other.abridged())),
                }
            }
        }
        Setting::Word(name) => match find(grammar, name)? {
            token if grammar.is_terminal(token) => grammar.lexicon.word = Some(token),
            _ => {
                return Err(format!(
                    "the `word` must be one token that no other rule has, and `{name}` is not"
                ));
            }
        },
        Setting::Reserved(_, words) => {
            let terminal = |word: &Rule| match word {
                Rule::Symbol(name) => find(grammar, name),
                token => tokens.find(token).ok_or_else(|| format!("no rule has the reserved word {token}")),
            };
            let all: Vec<Result<SymbolNumber, String>> = words.iter().map(terminal).collect();
            let terminals = all.iter().flatten().copied().filter(|&word| grammar.is_terminal(word)).collect();
            grammar.lexicon.reserved.push(terminals);
            return all.into_iter().try_for_each(|word| word.map(drop));
        }
        Setting::Inline(name) if !grammar.by_name.contains_key(name) => {
            grammar
                .remarks
                .extend(find(grammar, name).err().map(|message| Remark::new(message, declaration)));
        }
        Setting::Inline(name) if outline.rules[0].name == *name => {
            return Err(format!("`{name}` cannot be inlined, since it is the first rule"));
        }
        Setting::Inline(name) => {
            let number = nonterminal(grammar, name)?;
            grammar.symbols[number].is_inlined = grammar.symbols[number].kind != Kind::List;
        }
        Setting::Supertype(name) => {
            let number = nonterminal(grammar, name)?;
            (grammar.symbols[number].is_supertype, grammar.symbols[number].is_named) = (true, false);
        }
        Setting::Conflict(names) => {
            let mut rules = names.iter().map(|name| find(grammar, name)).collect::<Result<Vec<_>, _>>()?;
            rules.sort_unstable();
            rules.dedup();
            grammar.conflicts.push((rules, setting.clone(), declaration));
        }
        Setting::Order(entries) => grammar.orders.push((entries.clone(), declaration)),
    }
    Ok(())
}
