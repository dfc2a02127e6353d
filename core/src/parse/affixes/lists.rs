//! Finds a key in a list of affix values without walking along it.
//!
//! A list is a tuple `key * value * rest`, or anything else at its end. Each list that is searched gets a search tree of
//! its keys, which shares all but one path with the tree of its rest.

use rustc_hash::FxHashMap;

use super::values::{Content, Value, Values};

/// A node is an index into `Lists::nodes`.
type Tree = Option<u32>;

#[derive(Clone, Copy)]
struct Node {
    key: Value,
    /// The first entry with that key.
    entry: Value,
    /// By the next two bits of a key's number, the lowest first.
    children: [Tree; 4],
}

#[derive(Clone, Default)]
pub struct Lists {
    trees: FxHashMap<Value, Tree>,
    nodes: Vec<Node>,
}

/// The entries of a list that may have a key.
pub struct Found {
    pub entries: Vec<Value>,
    /// Whether the last of them has it whatever the holes become.
    pub is_certain: bool,
}

impl Lists {
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn find(&mut self, key: Value, list: Value, values: &mut Values) -> Found {
        if values.is_vague(key) || values.is_vague(list) {
            return walk(key, list, values);
        }
        let (mut tree, mut digits) = (self.tree(list, values), key.0);
        while let Some(node) = tree.map(|at| self.nodes[at as usize]) {
            if node.key == key {
                return Found { entries: vec![node.entry], is_certain: true };
            }
            (tree, digits) = (node.children[digits as usize % 4], digits / 4);
        }
        Found { entries: Vec::new(), is_certain: false }
    }

    fn tree(&mut self, mut list: Value, values: &Values) -> Tree {
        let mut new = Vec::new();
        while let Some((key, rest)) = key_and_rest(list, values).filter(|_| !self.trees.contains_key(&list)) {
            new.push((key, list));
            list = rest;
        }
        let mut tree = self.trees.get(&list).copied().flatten();
        for (key, entry) in new.into_iter().rev() {
            tree = self.with(tree, key, entry);
            self.trees.insert(entry, tree);
        }
        tree
    }

    /// Copies the path to a key. The nodes of the copy follow one another.
    fn with(&mut self, mut tree: Tree, key: Value, entry: Value) -> Tree {
        let (root, mut digits) = (self.nodes.len() as u32, key.0);
        while let Some(mut node) = tree.map(|at| self.nodes[at as usize]).filter(|node| node.key != key) {
            tree = node.children[digits as usize % 4].replace(self.nodes.len() as u32 + 1);
            digits /= 4;
            self.nodes.push(node);
        }
        let children = tree.map_or([None; 4], |at| self.nodes[at as usize].children);
        self.nodes.push(Node { key, entry, children });
        Some(root)
    }
}

/// A hole may become any key, or any rest of a list.
fn walk(key: Value, mut list: Value, values: &mut Values) -> Found {
    let mut entries = Vec::new();
    while let Some((own, rest)) = key_and_rest(list, values) {
        if own == key && !values.is_vague(key) {
            entries.push(list);
            return Found { entries, is_certain: true };
        }
        if (values.is_vague(own) || values.is_vague(key)) && values.agree(own, key) {
            entries.push(list);
        }
        list = rest;
    }
    if list == Value::UNSPECIFIED {
        entries.push(list);
    }
    Found { entries, is_certain: false }
}

fn key_and_rest(list: Value, values: &Values) -> Option<(Value, Value)> {
    let Content::Tuple(parts) = values.content(list) else { return None };
    let [key, .., rest] = parts[..] else { return None };
    Some((key, rest))
}

/// What an entry has between its key and its rest: one value, or else a tuple.
pub fn value_of(entry: Value, values: &mut Values) -> Value {
    let Content::Tuple(parts) = values.content(entry).clone() else { return Value::UNSPECIFIED };
    match parts[1..parts.len() - 1] {
        [only] => only,
        ref several => values.intern(Content::Tuple(several.into())),
    }
}
