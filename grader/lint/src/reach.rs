//! The code that one part's tests can get to.
//!
//! A method counts once its name is called and its type is in use, so two types may each have a
//! `lock` without the one's part answering for the other's.

use crate::program::{FunctionId, GlobalId, Mention, Name, Program, Target, TypeId};
use crate::tokens::Tokens;
use scoring::Part;
use std::collections::{BTreeSet, HashMap, HashSet};

#[derive(Default)]
pub struct Reach<'p> {
    /// The functions that the tests call themselves.
    pub roots: BTreeSet<FunctionId>,
    pub functions: BTreeSet<FunctionId>,
    pub mentions: Vec<&'p Mention>,
    types: HashSet<TypeId>,
    globals: HashSet<GlobalId>,
    members: HashSet<(TypeId, Name)>,
    called: HashSet<Name>,
}

impl<'p> Reach<'p> {
    pub fn of(program: &'p Program, part: &Part) -> Self {
        let mut reach = Reach::default();
        let promised = promised_methods(&part.signature);
        for (_, target) in program
            .exports
            .iter()
            .filter(|(name, _)| part.items.contains(name))
        {
            reach.add_target(program, target);
            match *target {
                Target::Function(id) => _ = reach.roots.insert(id),
                Target::Type(id) => {
                    reach
                        .roots
                        .extend(program.types[id].methods.iter().filter(|&&id| {
                            let method = &program.functions[id];
                            let is_promised =
                                promised.contains(&*method.name) || promised.is_empty();
                            is_promised && method.is_public
                        }))
                }
                _ => {}
            }
        }
        for id in reach.roots.clone() {
            reach.add_function(program, id);
        }
        let mut methods: HashMap<&str, Vec<FunctionId>> = HashMap::new();
        for (id, function) in program.functions.iter().enumerate() {
            if function.owner.is_some() || function.of_trait.is_some() {
                methods.entry(&function.name).or_default().push(id);
            }
        }
        // `mentions` grows as it is read.
        let mut next = 0;
        while let Some(&mention) = reach.mentions.get(next) {
            next += 1;
            let name = match mention {
                Mention::Method { name, .. } | Mention::Path(Target::TraitMember(name), _) => name,
                Mention::Path(Target::External(path), _) if path.len() > 1 => &path[path.len() - 1],
                Mention::Path(target, _) => {
                    reach.add_target(program, target);
                    match target {
                        // A trait may provide it.
                        Target::Member(id, name)
                            if program.methods_named(*id, name).next().is_none() =>
                        {
                            name
                        }
                        _ => continue,
                    }
                }
            };
            if reach.called.insert(name.clone()) {
                for &id in methods.get(&**name).into_iter().flatten() {
                    reach.add_if_callable(program, id);
                }
            }
        }
        reach
    }

    fn add_if_callable(&mut self, program: &'p Program, id: FunctionId) {
        let method = &program.functions[id];
        let can_be_named = method.receiver.is_some() || method.of_trait.is_some();
        let is_called = can_be_named && self.called.contains(&method.name);
        if (method.runs_unnamed() || is_called)
            && method.owner.is_none_or(|owner| self.types.contains(&owner))
        {
            self.add_function(program, id);
        }
    }

    fn add_function(&mut self, program: &'p Program, id: FunctionId) {
        if self.functions.insert(id) {
            self.mentions.extend(&program.functions[id].mentions);
        }
    }

    fn add_global(&mut self, program: &'p Program, id: GlobalId) {
        if self.globals.insert(id) {
            self.mentions.extend(&program.globals[id].mentions);
        }
    }

    fn add_target(&mut self, program: &'p Program, target: &Target) {
        match target {
            Target::Function(id) => self.add_function(program, *id),
            Target::Global(id) => self.add_global(program, *id),
            Target::Type(id) if self.types.insert(*id) => {
                self.mentions.extend(&program.types[*id].mentions);
                for &method in &program.types[*id].methods {
                    self.add_if_callable(program, method);
                }
            }
            Target::Member(id, name) if self.members.insert((*id, name.clone())) => {
                self.add_target(program, &Target::Type(*id));
                for method in program.methods_named(*id, name) {
                    self.add_function(program, method);
                }
                for &constant in &program.types[*id].constants {
                    if program.globals[constant].name == *name {
                        self.add_global(program, constant);
                    }
                }
            }
            _ => {}
        }
    }
}

/// The name after each `fn` of a part's signature.
fn promised_methods(signature: &str) -> HashSet<&str> {
    let tokens = Tokens::new("", signature);
    (0..tokens.len())
        .filter(|&index| tokens.before(index, 1).is("fn"))
        .filter_map(|index| tokens.at(index).name())
        .collect()
}
