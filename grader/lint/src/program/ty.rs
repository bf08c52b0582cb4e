//! Types, as far as synchronization cares. References, `Box` and `Arc` are left out.

use super::{Name, TypeId};
use std::rc::Rc;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum Ty {
    #[default]
    Unknown,
    Parameter(Name),
    Own(TypeId, Rc<[Ty]>),
    Mutex(Rc<Ty>),
    RwLock(Rc<Ty>),
    Guard(Rc<Ty>),
    Condvar,
    Atomic,
    /// `UnsafeCell` or `RefCell`, which hand out a way in.
    UnsafeCell(Rc<Ty>),
    Cell(Rc<Ty>),
    Pointer(Rc<Ty>),
    Tuple(Rc<[Ty]>),
    /// An array, a slice or one of the standard collections.
    Collection(Rc<Ty>),
    Option(Rc<Ty>),
    /// A number or a `bool`.
    Scalar,
}

impl Ty {
    /// A type from outside the crate, known by its name alone so that look-alikes count too.
    pub fn external(name: &str, mut arguments: Vec<Ty>) -> Ty {
        let last = arguments.pop().unwrap_or_default();
        match name {
            "Arc" | "Rc" | "Box" | "Pin" | "CachePadded" | "ManuallyDrop" | "LazyLock" | "Lazy" => {
                last
            }
            "Mutex" | "FairMutex" => Ty::Mutex(last.into()),
            "RwLock" => Ty::RwLock(last.into()),
            "MutexGuard" => Ty::Guard(last.into()),
            "Condvar" => Ty::Condvar,
            "UnsafeCell" | "SyncUnsafeCell" | "RefCell" => Ty::UnsafeCell(last.into()),
            "Cell" => Ty::Cell(last.into()),
            "NonNull" => Ty::Pointer(last.into()),
            "Option" => Ty::Option(last.into()),
            "Vec" | "VecDeque" | "LinkedList" | "BinaryHeap" | "HashMap" | "BTreeMap"
            | "HashSet" | "BTreeSet" => Ty::Collection(last.into()),
            _ if is_scalar(name) => Ty::Scalar,
            _ => match name.strip_prefix("Atomic").map(str::to_lowercase) {
                Some(of) if is_scalar(&of) || of == "ptr" => Ty::Atomic,
                _ => Ty::Unknown,
            },
        }
    }

    /// This type with each of `names` replaced by the argument in its position.
    pub fn with_arguments(&self, names: &[Name], arguments: &[Ty]) -> Ty {
        self.substitute(names, arguments, &mut 64)
    }

    /// `fuel` bounds the work, since aliases can make a type exponentially large.
    fn substitute(&self, names: &[Name], arguments: &[Ty], fuel: &mut u32) -> Ty {
        if *fuel == 0 {
            return Ty::Unknown;
        }
        *fuel -= 1;
        let mut inner = |ty: &Ty| ty.substitute(names, arguments, fuel);
        match self {
            Ty::Parameter(name) => (names.iter().zip(arguments))
                .find(|(parameter, _)| *parameter == name)
                .map_or(self.clone(), |(_, argument)| {
                    argument.substitute(&[], &[], fuel)
                }),
            Ty::Own(id, of) => Ty::Own(*id, of.iter().map(inner).collect()),
            Ty::Tuple(of) => Ty::Tuple(of.iter().map(inner).collect()),
            Ty::Mutex(of) => Ty::Mutex(inner(of).into()),
            Ty::RwLock(of) => Ty::RwLock(inner(of).into()),
            Ty::Guard(of) => Ty::Guard(inner(of).into()),
            Ty::UnsafeCell(of) => Ty::UnsafeCell(inner(of).into()),
            Ty::Cell(of) => Ty::Cell(inner(of).into()),
            Ty::Pointer(of) => Ty::Pointer(inner(of).into()),
            Ty::Collection(of) => Ty::Collection(inner(of).into()),
            Ty::Option(of) => Ty::Option(inner(of).into()),
            Ty::Unknown | Ty::Condvar | Ty::Atomic | Ty::Scalar => self.clone(),
        }
    }
}

fn is_scalar(name: &str) -> bool {
    let width = name.strip_prefix(['i', 'u', 'f']);
    name == "bool" || matches!(width, Some("8" | "16" | "32" | "64" | "128" | "size"))
}
