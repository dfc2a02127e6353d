//! All that one module sees of SDF: its own entries, and those that its imports export, renamed.

use rustc_hash::FxHashSet;

use super::{
    Dialect, Entry, Function, Group, Import, Item, Ranked, Section, Symbol, dialect, native, seen_dialect,
};
use crate::grammar::{Declaration, DeclarationId, Module, Quoted, Scope, join};
use crate::source::{Error, Result};

/// A module is read once for each way in which it is renamed, and renamings can multiply.
const MAX_INSTANCES: usize = 5_000;
const MAX_SYMBOL_SIZE: usize = 1024;
const MAX_DEPTH: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    pub dialect: Dialect,
    /// Functions, restrictions, priorities and start symbols, each with its declaration.
    pub items: Vec<(Item, Option<DeclarationId>)>,
    /// Whether a renaming, an alias or a hidden import stands between the declarations and those.
    pub is_rewritten: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Renaming {
    symbols: Vec<(Symbol, Symbol)>,
    functions: Vec<(Function, Function)>,
}

struct Walk<'a> {
    scope: &'a Scope<'a>,
    path: Vec<&'a Module>,
    /// Those of the imports on the path, the outermost first.
    renamings: Vec<Renaming>,
    seen: FxHashSet<(&'a str, Vec<Renaming>)>,
    items: Vec<(Item, Option<DeclarationId>)>,
    is_rewritten: bool,
}

impl Definition {
    /// `None` if the module sees no SDF.
    pub fn of(scope: &Scope<'_>) -> Result<Option<Self>> {
        let Some(seen) = seen_dialect(scope) else { return Ok(None) };
        if let Some(other) =
            scope.visible.iter().find(|module| dialect(module).is_some_and(|own| own != seen))
        {
            return Err(Error::new(format!(
                "{} sees both dialects of SDF; {} is not in {}",
                scope.module.name,
                other.name,
                seen.name()
            )));
        }
        let mut walk = Walk {
            scope,
            is_rewritten: false,
            path: Vec::new(),
            renamings: Vec::new(),
            seen: FxHashSet::default(),
            items: Vec::new(),
        };
        walk.module(scope.module, false)?;
        let is_rewritten =
            walk.is_rewritten || walk.items.iter().any(|(item, _)| matches!(item, Item::Alias(..)));
        let mut items = expand_aliases(walk.items)?;
        let is_start = |(item, _): &(Item, _)| matches!(item, Item::Start(..));
        let names_its_start =
            scope.module.declarations().any(|declaration| matches!(declaration, Declaration::Start(_)));
        if names_its_start || !items.iter().any(is_start) {
            items.retain(|item| !is_start(item));
            if let Some(name) = scope.grammar.start(scope.module) {
                let mut results = items.iter().filter_map(|(item, _)| match item {
                    Item::Function(Section::ContextFree, function) => Some(&function.result),
                    _ => None,
                });
                let start = results.find(|result| result.to_string() == **name).cloned();
                items.push((
                    Item::Start(Section::ContextFree, start.unwrap_or_else(|| Symbol::sort(name))),
                    None,
                ));
            }
        }
        Ok(Some(Self { dialect: seen, items, is_rewritten }))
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
        for declared in module.declared() {
            match (&*declared.declaration, declared.declaration.foreign::<Entry>()) {
                (_, Some(Entry { item: Item::Import(import), is_hidden, .. })) => {
                    self.is_rewritten |= is_hidden;
                    if !is_hidden || self.path.len() == 1 {
                        self.import(import, is_private || *is_hidden)?;
                    }
                }
                (_, Some(entry)) if entry.is_hidden && self.path.len() > 1 => {}
                (_, Some(entry)) => {
                    self.add(entry.item.clone(), declared.id, is_private || entry.is_hidden)?
                }
                (Declaration::Import(name), _) => {
                    self.module(self.scope.grammar.module(name)?, is_private)?
                }
                (other, _) => {
                    for item in native::items(other, self.scope)? {
                        self.add(item, declared.id, is_private)?;
                    }
                }
            }
        }
        self.path.pop();
        Ok(())
    }

    fn import(&mut self, import: &Import, is_private: bool) -> Result<()> {
        let module = self.scope.grammar.module(&import.module)?;
        let symbols: Vec<_> = parameters(module)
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
        self.is_rewritten |= !self.renamings.is_empty();
        self.module(module, is_private)?;
        self.renamings.truncate(outer);
        Ok(())
    }

    fn add(&mut self, item: Item, declared: DeclarationId, is_private: bool) -> Result<()> {
        let mut item = self.renamings.iter().rev().try_fold(item, |item, renaming| renaming.apply(&item))?;
        // SDF's tools mark a hidden function with the module that it belongs to.
        if let (Item::Function(_, function), true) = (&mut item, is_private) {
            function.attributes.push(format!("id({})", Quoted(&self.scope.module.name)).into());
        }
        self.items.push((item, Some(declared)));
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

/// The symbols that an import of a module gives arguments for.
fn parameters(module: &Module) -> &[Symbol] {
    let parameters = module.foreign_directives().find_map(|entry: &Entry| match &entry.item {
        Item::Parameters(parameters) => Some(&parameters[..]),
        _ => None,
    });
    parameters.unwrap_or_default()
}

fn expand_aliases<T: Copy + Eq>(mut items: Vec<(Item, T)>) -> Result<Vec<(Item, T)>> {
    let pair = |(item, _): &(Item, T)| {
        if let Item::Alias(long, short) = item { Some((short.clone(), long.clone())) } else { None }
    };
    let aliases = Renaming { symbols: items.iter().filter_map(pair).collect(), functions: Vec::new() };
    items.retain(|(item, _)| !matches!(item, Item::Alias(..) | Item::Sort(_) | Item::Parameters(_)));
    if aliases.symbols.is_empty() {
        return Ok(items);
    }
    // Each round takes one alias out of every chain.
    for _ in 0..=aliases.symbols.len() {
        let expanded: Vec<_> =
            items.iter().map(|(item, origin)| Ok((aliases.apply(item)?, *origin))).collect::<Result<_>>()?;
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

/// Whether the module of an import exists and takes its arguments, and each skeleton means one function.
pub fn check(entry: &Entry, scope: &Scope<'_>) -> Result<()> {
    let groups = match &entry.item {
        Item::Import(Import { module, arguments, .. }) => {
            let (wanted, given) = (parameters(scope.grammar.module(module)?).len(), arguments.len());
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
        let (found, skeleton) = (with_skeleton(scope, literals), join(literals, " "));
        let first = found.first().ok_or_else(|| {
            Error::new(format!("no function in {} has just the keywords {skeleton}", scope.module.name))
        })?;
        if let Some(other) = found.iter().find(|other| !other.is(first)) {
            return Err(Error::new(format!("{skeleton} could be `{first}` or `{other}`"))
                .hint("write the function in full"));
        }
    }
    Ok(())
}

/// The same entry in a form that passes the check, though functions have come or gone since it did.
pub fn faithful(entry: &Entry, scope: &Scope<'_>) -> Entry {
    let mut entry = entry.clone();
    let Item::Priority(_, groups) = &mut entry.item else { return entry };
    let spelled = |member: &Ranked| match member {
        Ranked::Skeleton(literals) => match &with_skeleton(scope, literals)[..] {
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

fn with_skeleton<'a>(scope: &Scope<'a>, literals: &[Symbol]) -> Vec<&'a Function> {
    let entries = scope.declarations().filter_map(Declaration::foreign::<Entry>);
    let functions = entries.filter(|entry| entry.rule.is_some()).filter_map(Entry::function);
    functions.filter(|function| function.has_skeleton(literals)).collect()
}
