//! All that one module sees of SDF: its own entries, and those that its imports export, renamed.

use rustc_hash::FxHashSet;

use super::{Dialect, Entry, Function, Group, Import, Item, Ranked, Section, Symbol, native};
use crate::grammar::spelling::join;
use crate::grammar::{Declaration, Grammar, Module, Quoted, Scope};
use crate::source::{Error, Result};

/// A module is read once for each way in which it is renamed, and renamings can multiply.
const MAX_INSTANCES: usize = 5_000;
const MAX_SYMBOL_SIZE: usize = 1024;
const MAX_DEPTH: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    pub dialect: Dialect,
    /// Functions, restrictions, priorities and start symbols.
    pub items: Vec<Item>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Renaming {
    symbols: Vec<(Symbol, Symbol)>,
    functions: Vec<(Function, Function)>,
}

struct Walk<'a> {
    grammar: &'a Grammar,
    scope: &'a Scope<'a>,
    path: Vec<&'a Module>,
    /// Those of the imports on the path, the outermost first.
    renamings: Vec<Renaming>,
    seen: FxHashSet<(&'a str, Vec<Renaming>)>,
    items: Vec<Item>,
}

impl Definition {
    /// `None` if the module sees no SDF.
    pub fn of(grammar: &Grammar, scope: &Scope<'_>) -> Result<Option<Self>> {
        let Some(dialect) = scope.dialect else { return Ok(None) };
        if let Some(other) =
            scope.visible.iter().find(|module| module.dialect().is_some_and(|own| own != dialect))
        {
            return Err(Error::new(format!(
                "{} sees both dialects of SDF; {} is not in {}",
                scope.module.name,
                other.name,
                dialect.name()
            )));
        }
        let mut walk = Walk {
            grammar,
            scope,
            path: Vec::new(),
            renamings: Vec::new(),
            seen: FxHashSet::default(),
            items: Vec::new(),
        };
        walk.module(scope.module, false)?;
        let mut items = expand_aliases(walk.items)?;
        let declared = scope.module.declarations().find_map(|declaration| {
            if let Declaration::Start(name) = declaration { Some(name) } else { None }
        });
        if declared.is_some() || !items.iter().any(|item| matches!(item, Item::Start(..))) {
            items.retain(|item| !matches!(item, Item::Start(..)));
            let named = |name: &str| {
                let mut results = items.iter().filter_map(|item| {
                    if let Item::Function(Section::ContextFree, function) = item {
                        Some(&function.result)
                    } else {
                        None
                    }
                });
                results
                    .find(|result| result.to_string() == name)
                    .cloned()
                    .unwrap_or_else(|| Symbol::sort(name))
            };
            let start = grammar.start(scope.module).map(|name| named(name));
            items.extend(start.map(|start| Item::Start(Section::ContextFree, start)));
        }
        Ok(Some(Self { dialect, items }))
    }
}

impl<'a> Walk<'a> {
    /// `is_private` says that a hidden import led here.
    fn module(&mut self, module: &'a Module, is_private: bool) -> Result<()> {
        if self.path.iter().any(|above| above.name == module.name)
            || !self.seen.insert((&module.name, self.renamings.clone()))
        {
            return Ok(());
        }
        if self.seen.len() > MAX_INSTANCES || self.path.len() == MAX_DEPTH {
            return Err(Error::new(format!(
                "the imports of {} are more than {MAX_INSTANCES}, or more than {MAX_DEPTH} deep",
                self.scope.module.name
            )));
        }
        self.path.push(module);
        for declaration in module.declarations() {
            match declaration {
                Declaration::Sdf(entry) if entry.is_hidden && self.path.len() > 1 => {}
                Declaration::Sdf(entry) => match &entry.item {
                    Item::Import(import) => self.import(import, is_private || entry.is_hidden)?,
                    item => self.add(item.clone(), is_private || entry.is_hidden)?,
                },
                Declaration::Import(name) => self.module(self.grammar.module(name)?, is_private)?,
                other => native::items(other, self.scope)?
                    .into_iter()
                    .try_for_each(|item| self.add(item, is_private))?,
            }
        }
        self.path.pop();
        Ok(())
    }

    fn import(&mut self, import: &Import, is_private: bool) -> Result<()> {
        let module = self.grammar.module(&import.module)?;
        let symbols: Vec<_> = module
            .parameters()
            .iter()
            .cloned()
            .zip(import.arguments.iter().cloned())
            .filter(|(old, new)| old != new)
            .collect();
        let steps = [
            Renaming { symbols: import.renamings.clone(), functions: import.function_renamings.clone() },
            Renaming { symbols, functions: Vec::new() },
        ];
        let outer = self.renamings.len();
        self.renamings
            .extend(steps.into_iter().filter(|step| !step.symbols.is_empty() || !step.functions.is_empty()));
        self.module(module, is_private)?;
        self.renamings.truncate(outer);
        Ok(())
    }

    fn add(&mut self, item: Item, is_private: bool) -> Result<()> {
        let mut item = self.renamings.iter().rev().try_fold(item, |item, renaming| renaming.apply(&item))?;
        // SDF's tools mark a hidden function with the module that it belongs to.
        if let (Item::Function(_, function), true) = (&mut item, is_private) {
            function.attributes.push(format!("id({})", Quoted(&self.scope.module.name)).into());
        }
        self.items.push(item);
        Ok(())
    }
}

impl Renaming {
    fn apply(&self, item: &Item) -> Result<Item> {
        let largest = std::cell::Cell::new(0);
        let symbol = |symbol: &Symbol| {
            let renamed = symbol.renamed(&self.symbols);
            largest.set(largest.get().max(renamed.size(MAX_SYMBOL_SIZE)));
            renamed
        };
        let function = |function: &Function| match self.functions.iter().find(|(old, _)| old.is(function)) {
            Some((_, new)) => new.clone(),
            None => function.map(symbol),
        };
        let member = |member: &Ranked| match member {
            Ranked::Function(ranked) => Ranked::Function(function(ranked)),
            skeleton => skeleton.clone(),
        };
        let group =
            |group: &Group| Group { members: group.members.iter().map(member).collect(), ..group.clone() };
        let renamed = match item {
            Item::Parameters(_) | Item::Import(_) | Item::Sort(_) => item.clone(),
            Item::Alias(long, short) => Item::Alias(symbol(long), symbol(short)),
            Item::Start(section, start) => Item::Start(*section, symbol(start)),
            Item::Function(section, own) => Item::Function(*section, function(own)),
            Item::Restriction(section, restricted, next) => {
                Item::Restriction(*section, symbol(restricted), next.clone())
            }
            Item::Priority(section, groups) => Item::Priority(*section, groups.iter().map(group).collect()),
        };
        if largest.get() < MAX_SYMBOL_SIZE {
            Ok(renamed)
        } else {
            Err(Error::new(format!(
                "renamings or aliases make a symbol of more than {MAX_SYMBOL_SIZE} parts"
            ))
            .hint("is an alias defined by itself?"))
        }
    }
}

fn expand_aliases(mut items: Vec<Item>) -> Result<Vec<Item>> {
    let pair = |item: &Item| {
        if let Item::Alias(long, short) = item { Some((short.clone(), long.clone())) } else { None }
    };
    let aliases = Renaming { symbols: items.iter().filter_map(pair).collect(), functions: Vec::new() };
    items.retain(|item| !matches!(item, Item::Alias(..) | Item::Sort(_) | Item::Parameters(_)));
    if aliases.symbols.is_empty() {
        return Ok(items);
    }
    // Each round takes one alias out of every chain.
    for _ in 0..=aliases.symbols.len() {
        let expanded: Vec<Item> = items.iter().map(|item| aliases.apply(item)).collect::<Result<_>>()?;
        if expanded == items {
            return Ok(items);
        }
        items = expanded;
    }
    let grows = |(short, _): &&(Symbol, Symbol)| {
        let expanded = (0..=aliases.symbols.len())
            .try_fold(Item::Start(Section::Kernel, short.clone()), |item, _| aliases.apply(&item));
        !expanded.is_ok_and(|item| aliases.apply(&item).is_ok_and(|next| next == item))
    };
    let names = join(aliases.symbols.iter().filter(grows).map(|(short, _)| short), ", ");
    Err(Error::new(format!("an alias is defined by itself: {names}")))
}

impl Entry {
    /// Whether the module of an import exists and takes its arguments, and each skeleton means one function.
    pub fn check(&self, grammar: &Grammar, module: &Module) -> Result<()> {
        let groups = match &self.item {
            Item::Import(Import { module, arguments, .. }) => {
                let (wanted, given) = (grammar.module(module)?.parameters().len(), arguments.len());
                let mismatch =
                    || Error::new(format!("the number of parameters of {module} is {wanted}, not {given}"));
                return if given == 0 || given == wanted { Ok(()) } else { Err(mismatch()) };
            }
            Item::Alias(long, short)
                if long
                    .to_string()
                    .split(|c: char| !c.is_alphanumeric() && c != '-')
                    .any(|word| word == short.to_string())
                    && !long.to_string().contains('"') =>
            {
                return Err(Error::new(format!("the alias {short} is defined by itself")));
            }
            Item::Priority(_, groups) => groups,
            _ => return Ok(()),
        };
        for member in groups.iter().flat_map(|group| &group.members) {
            let Ranked::Skeleton(literals) = member else { continue };
            let (found, skeleton) = (with_skeleton(grammar, module, literals), join(literals, " "));
            let first = found.first().ok_or_else(|| {
                Error::new(format!("no function in {} has just the keywords {skeleton}", module.name))
            })?;
            if let Some(other) = found.iter().find(|other| !other.is(first)) {
                return Err(Error::new(format!("{skeleton} could be `{first}` or `{other}`"))
                    .hint("write the function in full"));
            }
        }
        Ok(())
    }

    /// The same entry in a form that passes the check, though functions have come or gone since it did.
    pub fn faithful(&self, grammar: &Grammar, module: &Module) -> Self {
        let mut entry = self.clone();
        let Item::Priority(_, groups) = &mut entry.item else { return entry };
        let spelled = |member: &Ranked| match member {
            Ranked::Skeleton(literals) => match &with_skeleton(grammar, module, literals)[..] {
                // It holds the rest of its chain together.
                [] => vec![Ranked::Function(Function::new(
                    literals.clone(),
                    Symbol::Sort("Deleted".into(), Vec::new()),
                ))],
                [_] => vec![member.clone()],
                several => several.iter().map(|&function| Ranked::Function(function.clone())).collect(),
            },
            Ranked::Function(_) => vec![member.clone()],
        };
        groups.iter_mut().for_each(|group| group.members = group.members.iter().flat_map(spelled).collect());
        entry
    }
}

fn with_skeleton<'a>(grammar: &'a Grammar, module: &'a Module, literals: &[Symbol]) -> Vec<&'a Function> {
    let function = |declaration: &'a Declaration| match declaration {
        Declaration::Sdf(entry) if entry.rule.is_some() => {
            entry.function().filter(|function| function.has_skeleton(literals))
        }
        _ => None,
    };
    grammar
        .visible(module)
        .into_iter()
        .flat_map(|module| module.declarations())
        .filter_map(function)
        .collect()
}
