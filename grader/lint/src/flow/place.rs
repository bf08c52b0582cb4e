//! Memory that is not one of the running thread's own variables.

use super::Term;
use crate::program::{At, FunctionId, GlobalId, Name, Program, Ty, TypeId};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

/// Two places are equal if they are surely the same memory.
#[derive(Debug, Clone)]
pub struct Place(Rc<Parts>);

#[derive(Debug, Clone)]
pub struct Parts {
    pub root: Root,
    pub steps: Vec<Projection>,
    pub ty: Ty,
    pub access: Access,
    pub view: View,
    pub key: Key,
    /// How many of the steps lead to the innermost of the crate's structs that holds it.
    pub holder: usize,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Root {
    /// The entry's `self`.
    Receiver(TypeId),
    Parameter(FunctionId, usize),
    Global(GlobalId),
    /// The nth thing that this `new` has made.
    Made(At, usize),
    /// Whatever some data points to.
    Data(Term),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Projection {
    Field(Name),
    Index(Term),
    /// Into a mutex or a cell, or through a raw pointer.
    Inside,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// It cannot change while it is shared.
    Plain,
    /// Inside a mutex, so the compiler sees to the locking.
    Guarded,
    /// In a cell, behind a raw pointer, or `static mut`.
    Unguarded,
}

/// How the code at hand holds a place. References and pointers are otherwise not told apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum View {
    Shared,
    /// Through `&mut`.
    Exclusive,
    /// As a raw pointer, which can be stored and compared without touching the place.
    Address,
    /// It may be memory that the place only points to, or the code may never run.
    Doubtful,
}

/// What is common to a field in every instance of its type, and to every element of an array.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Key {
    Root(Root),
    Field(TypeId, Name),
    Within(Rc<Key>, Option<Name>),
}

impl std::ops::Deref for Place {
    type Target = Parts;

    fn deref(&self) -> &Parts {
        &self.0
    }
}

impl Place {
    pub fn new(root: Root, ty: Ty, access: Access) -> Place {
        let key = Key::Root(root.clone());
        Place(Rc::new(Parts {
            root,
            steps: Vec::new(),
            ty,
            access,
            view: View::Shared,
            key,
            holder: 0,
        }))
    }

    fn step(&self, step: Projection, ty: Ty) -> Parts {
        let name = match &step {
            Projection::Field(name) => Some(name.clone()),
            _ => None,
        };
        let mut parts = Parts::clone(self);
        parts.key = Key::Within(parts.key.into(), name);
        parts.steps.push(step);
        parts.ty = ty;
        if parts.view != View::Doubtful {
            parts.view = View::Shared;
        }
        parts
    }

    pub fn field(&self, name: &Name, program: &Program) -> Place {
        let mut parts = self.step(
            Projection::Field(name.clone()),
            field_type(&self.ty, name, program).unwrap_or_default(),
        );
        if let Ty::Own(id, _) = self.ty {
            parts.key = Key::Field(id, name.clone());
            parts.holder = self.steps.len();
        }
        Place(parts.into())
    }

    pub fn element(&self, index: Term) -> Place {
        let ty = match &self.ty {
            Ty::Collection(element) => Ty::clone(element),
            pointer @ Ty::Pointer(_) => pointer.clone(),
            _ => Ty::Unknown,
        };
        Place(self.step(Projection::Index(index), ty).into())
    }

    pub fn inside(&self, access: Access) -> Place {
        let ty = match &self.ty {
            Ty::Mutex(of)
            | Ty::RwLock(of)
            | Ty::Cell(of)
            | Ty::UnsafeCell(of)
            | Ty::Pointer(of) => Ty::clone(of),
            _ => Ty::Unknown,
        };
        let access = if self.access == Access::Guarded {
            self.access
        } else {
            access
        };
        Place(
            Parts {
                access,
                ..self.step(Projection::Inside, ty)
            }
            .into(),
        )
    }

    pub fn typed(&self, ty: Ty) -> Place {
        Place(
            Parts {
                ty,
                ..Parts::clone(self)
            }
            .into(),
        )
    }

    /// A doubt stays. A place that cannot change is never read, so its view does not matter.
    pub fn viewed(&self, view: View) -> Place {
        if self.access == Access::Plain || [view, View::Doubtful].contains(&self.view) {
            return self.clone();
        }
        Place(
            Parts {
                view,
                ..Parts::clone(self)
            }
            .into(),
        )
    }

    /// The same memory, now that it has been put in a struct's field.
    pub fn stored_as(&self, key: Key) -> Place {
        Place(
            Parts {
                key,
                ..Parts::clone(self)
            }
            .into(),
        )
    }

    /// Whether one of the two is the other, or a part of it.
    pub fn overlaps(&self, other: &Place) -> bool {
        self.root == other.root && self.steps.iter().zip(&other.steps).all(|(a, b)| a == b)
    }

    /// Whether the two may be the same memory, though met in different entries.
    pub fn may_be(&self, other: &Place) -> bool {
        let is_exact = self.root == other.root && self.is_common() && other.is_common();
        if is_exact {
            self == other
        } else {
            self.key == other.key
        }
    }

    pub fn is_indexed(&self) -> bool {
        self.steps
            .iter()
            .any(|step| matches!(step, Projection::Index(_)))
    }

    /// Whether it is the same memory to every thread that runs the same code.
    pub fn is_common(&self) -> bool {
        !matches!(self.root, Root::Data(_)) && !self.is_indexed()
    }

    /// What a reader would call it.
    pub fn name(&self, program: &Program) -> Option<String> {
        let mut named = self.steps.iter().rev().filter_map(|step| match step {
            Projection::Field(name) if !name.starts_with(|c: char| c.is_ascii_digit()) => {
                Some(name)
            }
            _ => None,
        });
        match (named.next(), &self.key, &self.root) {
            (Some(name), ..) | (_, Key::Field(_, name), _) => Some(name.to_string()),
            (.., Root::Global(id)) => Some(program.globals[*id].name.to_string()),
            _ => None,
        }
    }
}

pub fn field_type(ty: &Ty, name: &str, program: &Program) -> Option<Ty> {
    match ty {
        Ty::Own(id, arguments) => {
            let definition = &program.types[*id];
            let field = definition
                .fields
                .iter()
                .find(|field| &*field.name == name)?;
            Some(field.ty.with_arguments(&definition.parameters, arguments))
        }
        Ty::Tuple(elements) => elements.get(name.parse::<usize>().ok()?).cloned(),
        Ty::Option(inner) if name == "0" => Some(Ty::clone(inner)),
        _ => None,
    }
}

impl PartialEq for Place {
    fn eq(&self, other: &Place) -> bool {
        self.root == other.root && self.steps == other.steps
    }
}

impl Eq for Place {}

impl Hash for Place {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (&self.root, &self.steps).hash(hasher);
    }
}
