//! A crate as the rules read it: macros expanded, names resolved and test code left out.

mod code;
mod ty;

pub use code::{Arm, Block, Closure, Expr, Literal, LocalId, Operator, Pattern, Statement};
use scoring::Location;
use std::rc::Rc;

/// The root of an answer's crate.
pub const ROOT: &str = "src/lib.rs";
pub use ty::Ty;

pub type Name = Rc<str>;
pub type FunctionId = usize;
pub type TypeId = usize;
pub type GlobalId = usize;

/// Traits whose methods run without being named.
const IMPLICIT: &str = "Drop Deref DerefMut Default From Into TryFrom Iterator IntoIterator Index IndexMut \
    PartialEq PartialOrd Ord Hash Add Sub Mul Div Rem Neg Not BitAnd BitOr BitXor Shl Shr AsRef Future";

/// A place in the source.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct At {
    pub file: u32,
    pub line: u32,
    pub column: u32,
    /// Tells apart the pieces of code that a macro puts in one place. It is 0 outside macros.
    pub piece: u32,
}

#[derive(Debug, Default)]
pub struct Program {
    pub files: Vec<String>,
    pub functions: Vec<Function>,
    pub types: Vec<TypeDef>,
    pub globals: Vec<Global>,
    /// What the names that were asked for mean at the crate root.
    pub exports: Vec<(String, Target)>,
    /// Some module or item macro could not be read, so anything may be done there.
    pub has_gaps: bool,
}

#[derive(Debug, Default)]
pub struct Function {
    pub name: Name,
    pub at: At,
    pub last_line: u32,
    /// The type that it is implemented for, if that is one of the crate's own.
    pub owner: Option<TypeId>,
    /// The trait that it implements or is provided by.
    pub of_trait: Option<Name>,
    pub is_public: bool,
    pub receiver: Option<Receiver>,
    /// The receiver comes first.
    pub parameters: Vec<(Pattern, Ty)>,
    pub body: Expr,
    pub mentions: Vec<Mention>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Receiver {
    Shared,
    Exclusive,
    Owned,
}

/// A struct, union or enum.
#[derive(Debug, Default)]
pub struct TypeDef {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub fields: Vec<Field>,
    pub variants: Vec<Name>,
    pub methods: Vec<FunctionId>,
    pub constants: Vec<GlobalId>,
    pub mentions: Vec<Mention>,
}

#[derive(Debug)]
pub struct Field {
    pub name: Name,
    pub ty: Ty,
    pub is_public: bool,
    /// It holds a `Condvar` itself, not a pointer to one that other fields may share.
    pub owns_condvar: bool,
}

/// A `const` or a `static`.
#[derive(Debug, Default)]
pub struct Global {
    pub name: Name,
    pub storage: Storage,
    pub is_public: bool,
    pub ty: Ty,
    pub value: Expr,
    pub mentions: Vec<Mention>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Storage {
    #[default]
    Constant,
    Static,
    StaticMut,
    ThreadLocal,
}

/// What a path means.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Target {
    Function(FunctionId),
    Global(GlobalId),
    Type(TypeId),
    /// A variant, function or constant of one of the crate's types.
    Member(TypeId, Name),
    /// A method named through one of the crate's traits, or through a type parameter.
    TraitMember(Name),
    /// Not defined in the crate: the path with imports spelt out, such as `std::thread::park`.
    External(Rc<[Name]>),
    Unknown,
}

/// Something that an item names.
#[derive(Debug, Clone)]
pub enum Mention {
    Path(Target, At),
    Method {
        name: Name,
        arguments: usize,
        /// The last argument is spelt as a memory ordering.
        takes_ordering: bool,
        at: At,
    },
}

impl At {
    pub fn is_on_line_of(self, other: At) -> bool {
        (self.file, self.line) == (other.file, other.line)
    }
}

impl Program {
    pub fn location(&self, at: At) -> Location {
        Location {
            file: self.files[at.file as usize].clone(),
            line: at.line,
            column: at.column,
        }
    }

    pub fn item_count(&self) -> usize {
        let members = self
            .types
            .iter()
            .map(|ty| 1 + ty.fields.len() + ty.variants.len());
        self.functions.len() + self.globals.len() + members.sum::<usize>()
    }

    /// The type's methods of this name. More than one means several traits or `cfg`s.
    pub fn methods_named(&self, owner: TypeId, name: &str) -> impl Iterator<Item = FunctionId> {
        let methods = self.types[owner].methods.iter().copied();
        methods.filter(move |&id| &*self.functions[id].name == name)
    }
}

impl Function {
    pub fn implements(&self, name: &str) -> bool {
        self.of_trait.as_deref() == Some(name)
    }

    /// Whether it can run with no call in the source naming it.
    pub fn runs_unnamed(&self) -> bool {
        self.of_trait.as_deref().is_some_and(|name| {
            let operator = name.strip_suffix("Assign").unwrap_or(name);
            IMPLICIT.split(' ').any(|known| known == operator)
        })
    }

    /// Whether it can also run where a path does not follow it.
    pub fn runs_out_of_sight(&self) -> bool {
        let followed = ["Drop", "Deref", "DerefMut", "Default"];
        self.runs_unnamed() && !followed.iter().any(|name| self.implements(name))
    }
}

impl Mention {
    /// The name of the crate's own function that this may be a call of.
    pub fn called_name<'p>(&'p self, program: &'p Program) -> Option<&'p str> {
        match self {
            Mention::Method { name, .. }
            | Mention::Path(Target::Member(_, name) | Target::TraitMember(name), _) => Some(name),
            Mention::Path(Target::Function(id), _) => Some(&program.functions[*id].name),
            Mention::Path(..) => None,
        }
    }
}
