//! The layout of each type, from the debug information that the compiler writes as LLVM text.
//!
//! That text is the same on every system, and needs no code generation. Each node is one line:
//! `!7 = !DIDerivedType(tag: DW_TAG_member, name: "count", baseType: !3, size: 64, offset: 128)`.

use std::collections::HashMap;

/// The type arguments that `type_name` leaves out, since they are the default.
const DEFAULT_ARGUMENTS: [&str; 2] = [",Global", ",RandomState"];

/// The text of each node, by its number.
#[derive(Debug, Default)]
pub struct Layouts {
    nodes: HashMap<u32, String>,
    /// The types with each short name.
    types: HashMap<String, Vec<u32>>,
}

/// A type, a field, a variant or a list of those.
#[derive(Debug, Clone, Copy)]
pub struct Node<'a> {
    text: &'a str,
    all: &'a Layouts,
}

impl Layouts {
    pub fn parse(llvm_text: &str) -> Self {
        let mut layouts = Self::default();
        let nodes = llvm_text
            .lines()
            .filter_map(|line| line.strip_prefix('!')?.split_once(" = "));
        for (number, text) in nodes {
            let is_wanted = [
                "Type(",
                "!{",
                "!DIEnumerator(",
                "!DINamespace(",
                "!DISubrange(",
            ]
            .iter()
            .any(|it| text.contains(it));
            let (Ok(number), true) = (number.parse(), is_wanted) else {
                continue;
            };
            let name = Node {
                text,
                all: &layouts,
            }
            .name();
            if text.contains("!DICompositeType(") || text.contains("!DIBasicType(") {
                layouts
                    .types
                    .entry(short_name(name))
                    .or_default()
                    .push(number);
            }
            layouts.nodes.insert(number, text.to_owned());
        }
        layouts
    }

    /// The type that `std::any::type_name` gives this name. `None` if several could be meant.
    pub fn find(&self, type_name: &str, bytes: usize) -> Option<Node<'_>> {
        let named = self.types.get(&short_name(type_name))?.iter();
        let mut found = Vec::from_iter(
            named
                .filter_map(|&number| self.node(number))
                .filter(|it| it.bytes() == bytes),
        );
        if found.len() > 1 {
            found.retain(|it| type_name.starts_with(&it.module()));
            found.sort_by_key(|it| std::cmp::Reverse(it.module().len()));
        }
        found.first().copied()
    }

    fn node(&self, number: u32) -> Option<Node<'_>> {
        Some(Node {
            text: self.nodes.get(&number)?,
            all: self,
        })
    }
}

impl<'a> Node<'a> {
    /// The text of a value that is not a string.
    pub fn get(self, key: &str) -> Option<&'a str> {
        let rest = self.after(key)?;
        Some(&rest[..rest.find([',', ')'])?])
    }

    pub fn name(self) -> &'a str {
        self.after("name")
            .and_then(|rest| rest.split('"').nth(1))
            .unwrap_or_default()
    }

    pub fn is(self, tag: &str) -> bool {
        self.get("tag").and_then(|it| it.strip_prefix("DW_TAG_")) == Some(tag)
    }

    /// Some numbers follow their type, as in `i64 3`.
    pub fn number(self, key: &str) -> Option<i128> {
        let text = self.get(key)?.rsplit(' ').next()?;
        match text {
            "true" => Some(1),
            "false" => Some(0),
            _ => text.parse().ok(),
        }
    }

    pub fn bytes(self) -> usize {
        self.number("size").unwrap_or(0) as usize / 8
    }

    pub fn offset(self) -> usize {
        self.number("offset").unwrap_or(0) as usize / 8
    }

    pub fn link(self, key: &str) -> Option<Self> {
        self.all
            .node(self.get(key)?.strip_prefix('!')?.parse().ok()?)
    }

    pub fn elements(self) -> Vec<Self> {
        let list = self.link("elements").map_or("", |list| list.text);
        let numbers = list
            .split(|it: char| !it.is_ascii_digit())
            .flat_map(str::parse);
        numbers.filter_map(|number| self.all.node(number)).collect()
    }

    /// Such as `alloc::vec::`. It is empty for a tuple or a number.
    pub fn module(self) -> String {
        self.link("scope").map_or(String::new(), |scope| {
            format!("{}{}::", scope.module(), scope.name())
        })
    }

    fn after(self, key: &str) -> Option<&'a str> {
        let starts = [format!("({key}: "), format!(" {key}: ")];
        starts
            .iter()
            .find_map(|start| Some(self.text.split_once(start)?.1))
    }
}

/// A name with no paths and no spaces. The two sources of names write those differently.
fn short_name(name: &str) -> String {
    let pieces = name.split_inclusive(|it| "<>()[],;& ".contains(it));
    let last_segments = pieces.map(|piece| piece.rsplit("::").next().unwrap_or(piece).trim_end());
    DEFAULT_ARGUMENTS
        .iter()
        .fold(String::from_iter(last_segments), |name, it| {
            name.replace(it, "")
        })
}
