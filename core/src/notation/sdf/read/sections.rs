//! Reads the sections of an SDF module into entries.

use super::cursor::{Cursor, Rule};
use super::terms::Terms;
use crate::grammar::{Associativity, Text};
use crate::notation::sdf::{Dialect, Entry, Function, Group, Import, Item, Link, Ranked, Section, Symbol};
use crate::source::{Error, Result, Span};

/// What the entries that come next are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Heading {
    is_hidden: bool,
    section: Section,
    word: &'static str,
}

const WORDS: [&str; 9] = [
    "syntax",
    "variables",
    "imports",
    "sorts",
    "priorities",
    "restrictions",
    "start-symbols",
    "aliases",
    "parameters",
];

impl Default for Heading {
    fn default() -> Self {
        Self { is_hidden: false, section: Section::ContextFree, word: "syntax" }
    }
}

impl Cursor<'_> {
    /// In the first SDF most of these words can also be a language's own keywords.
    pub fn is_at_heading(&self) -> bool {
        let is_second = self.dialect == Dialect::Second;
        let is_heading = match self.next.text {
            "lexical" | "context-free" => is_second || WORDS.contains(&self.after_next()),
            "exports" | "hiddens" | "imports" | "sorts" | "priorities" | "variables" | "equations" => true,
            "parameters" => is_second && !self.rest().contains("->"),
            word => is_second && (word == "module" || WORDS.contains(&word)),
        };
        is_heading && !matches!(self.after_next(), ":" | "/")
    }

    /// Up to the next module or the end. A heading holds until the next one.
    pub fn entries(&mut self, heading: &mut Heading) -> Result<Vec<(Entry, Span)>> {
        let mut entries = Vec::new();
        while !(self.is_at_end() || self.is_at_heading() && matches!(self.next.text, "module" | "equations"))
        {
            if self.is_at_heading() {
                self.heading(heading)?;
            } else if !self.eat(",") && !self.eat("(/)") {
                let start = self.next.span.start;
                let items = self.items(*heading)?;
                entries.extend(
                    items.into_iter().map(|item| (Entry::new(item, heading.is_hidden), start..self.at)),
                );
            }
        }
        Ok(entries)
    }

    fn heading(&mut self, heading: &mut Heading) -> Result<()> {
        if matches!(self.next.text, "exports" | "hiddens") {
            *heading = Heading { is_hidden: self.take().text == "hiddens", ..Heading::default() };
            return Ok(());
        }
        let is_lexical = self.eat("lexical");
        let is_context_free = !is_lexical && self.eat("context-free");
        heading.word = WORDS
            .into_iter()
            .find(|word| self.eat(word))
            .ok_or_else(|| self.expected("`syntax`, `priorities`, `restrictions` or `start-symbols`"))?;
        heading.section = match heading.word {
            "variables" if is_lexical => Section::LexicalVariables,
            "variables" => Section::Variables,
            _ if is_lexical => Section::Lexical,
            _ if is_context_free || self.dialect == Dialect::First => Section::ContextFree,
            _ => Section::Kernel,
        };
        // In the first SDF, priorities stand outside `exports` and `hiddens`.
        heading.is_hidden &= self.dialect == Dialect::Second || heading.word != "priorities";
        Ok(())
    }

    fn items(&mut self, Heading { section, word, .. }: Heading) -> Result<Vec<Item>> {
        Ok(vec![match word {
            "imports" => Item::Import(self.import()?),
            "sorts" => Item::Sort(self.symbol()?),
            "parameters" => Item::Parameters([vec![self.symbol()?], self.symbols()?].concat()),
            "start-symbols" => Item::Start(section, self.symbol()?),
            "priorities" => Item::Priority(section, self.chain()?),
            "aliases" => Item::Alias(self.symbol()?, self.expect("->").and_then(|()| self.symbol())?),
            "restrictions" => {
                let symbols = self.symbols()?;
                self.expect("-/-")?;
                let lookaheads = self.lookaheads()?;
                let of_symbol = |symbol: &Symbol| {
                    lookaheads
                        .iter()
                        .map(|next| Item::Restriction(section, symbol.clone(), next.clone()))
                        .collect::<Vec<_>>()
                };
                return Ok(symbols.iter().flat_map(of_symbol).collect());
            }
            _ => Item::Function(section, self.function()?),
        }])
    }

    pub fn module_name(&mut self) -> Result<Text> {
        self.take_as(Rule::module_name, Rule::path)
            .map(|name| name.text.into())
            .ok_or_else(|| self.expected("a module's name"))
    }

    fn import(&mut self) -> Result<Import> {
        if self.eat("(") {
            return self.nested(Self::import).and_then(|import| self.expect(")").map(|()| import));
        }
        let mut import = Import {
            module: self.module_name()?,
            arguments: Vec::new(),
            renamings: Vec::new(),
            function_renamings: Vec::new(),
        };
        // What an importer renames may be unknown to it.
        let mentions = self.mentions.len();
        while self.eat("[") {
            while !self.eat("]") {
                let symbols = self.symbols()?;
                match (self.next.text, &symbols[..]) {
                    ("]", _) => import.arguments.extend(symbols),
                    ("=>", [old]) => {
                        import.renamings.push((old.clone(), self.expect("=>").and_then(|()| self.symbol())?))
                    }
                    ("->", _) => import.function_renamings.push((
                        self.finish_function(symbols)?,
                        self.expect("=>").and_then(|()| self.function())?,
                    )),
                    _ => return Err(self.expected("`]` or `=>`")),
                }
            }
        }
        self.mentions.truncate(mentions);
        Ok(import)
    }

    fn function(&mut self) -> Result<Function> {
        let body = self.body()?;
        self.finish_function(body)
    }

    fn body(&mut self) -> Result<Vec<Symbol>> {
        let is_name = self.next.kind == Rule::string || self.next.text.starts_with(char::is_lowercase);
        if is_name
            && self.dialect == Dialect::Second
            && self.after_next() == "("
            && let Ok(body) = self.attempt(Self::prefix_body)
        {
            return Ok(body);
        }
        self.symbols().inspect(|_| _ = self.eat("(/)"))
    }

    /// `name(A, B)` stands for `"name" "(" A "," B ")"`.
    fn prefix_body(&mut self) -> Result<Vec<Symbol>> {
        let (name, literal) = (self.symbol()?, |text: &str| Symbol::Literal(text.into()));
        self.expect("(")?;
        let arguments =
            self.arguments(")")?.into_iter().flat_map(|argument| [literal(","), argument]).skip(1);
        let body = [name, literal("(")].into_iter().chain(arguments).chain([literal(")")]);
        if self.next.text == "->" { Ok(body.collect()) } else { Err(self.expected("`->`")) }
    }

    fn finish_function(&mut self, body: Vec<Symbol>) -> Result<Function> {
        self.expect("->").map_err(|error| {
            error.hint("in SDF a function is written `E \"+\" E -> E`, with its result last")
        })?;
        let result = self.symbol()?;
        // The next function may begin with a list in braces.
        let attributes =
            if self.next.text == "{" && !self.could(Self::symbol) { self.attributes()? } else { Vec::new() };
        Ok(Function { body, result, attributes })
    }

    fn attributes(&mut self) -> Result<Vec<Text>> {
        self.expect("{")?;
        let mut attributes = Vec::new();
        while !self.eat("}") {
            if !attributes.is_empty() {
                let is_change =
                    attributes.last().is_some_and(|last: &Text| matches!(&**last, "adds" | "removes"));
                let help = is_change.then(|| "only a `::=` rule can change the grammar".to_owned());
                self.expect(",").map_err(|_| self.expected("`,` or `}`").with_help(help))?;
            }
            let start = self.next.span.start;
            attributes.push(
                if self.next.text == "id" && self.after_next() == "(" && !self.rest().starts_with("id(\"") {
                    self.take();
                    self.take();
                    let name = self.module_name()?;
                    self.expect(")").map(|()| format!("id(\"{name}\")").into())?
                } else {
                    Terms::read(self).map_err(|error| error.at(start..self.at))?.text.into()
                },
            );
        }
        Ok(attributes)
    }

    fn chain(&mut self) -> Result<Vec<Group>> {
        let mut groups = vec![self.group()?];
        if let Some(side) = Associativity::named(self.next.text) {
            self.take();
            let mut other = self.group()?;
            other.members.retain(|member| !groups[0].members.contains(member));
            groups[0].members.extend(other.members);
            groups[0].associativity = Some(side);
        }
        let direction = self.next.text;
        while matches!(direction, ">" | "<") && self.eat(direction) {
            groups.push(self.group()?);
        }
        if matches!(self.next.text, ">" | "<") {
            return Err(Error::new("a chain of priorities runs in one direction").at(self.next.span.clone()));
        }
        if direction == "<" {
            groups.reverse();
        }
        Ok(groups)
    }

    fn group(&mut self) -> Result<Group> {
        let mut group = Group { associativity: None, members: Vec::new(), link: Link::default() };
        match self.attempt(Self::member) {
            Ok(only) => group.members.push(only),
            Err(error) if !self.eat("{") => return Err(error),
            Err(_) => {
                group.associativity =
                    Associativity::named(self.next.text).filter(|_| self.after_next() == ":");
                group.associativity.iter().for_each(|_| _ = [self.take(), self.take()]);
                while !self.eat("}") {
                    group.members.push(self.member()?);
                    self.eat(",");
                }
            }
        }
        loop {
            if self.dialect == Dialect::Second && self.eat("<") {
                while !self.eat(">") {
                    group.link.arguments.push(
                        self.next.text.parse().map_err(|_| self.expected("the number of an argument"))?,
                    );
                    self.take();
                    self.eat(",");
                }
            } else if self.eat(".") {
                group.link.is_intransitive = true;
            } else {
                return Ok(group);
            }
        }
    }

    fn member(&mut self) -> Result<Ranked> {
        let body = self.body()?;
        if self.next.text != "->" && !body.is_empty() && body.iter().all(Symbol::is_literal) {
            return Ok(Ranked::Skeleton(body));
        }
        self.finish_function(body).map(Ranked::Function)
    }
}
