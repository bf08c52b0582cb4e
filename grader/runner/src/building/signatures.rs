//! Says in one line why a part's tests do not build, by comparing the answer with its stub.
//!
//! The compiler's own errors lie in the tests, and speak of types that the student has never seen.

use crate::syntax::{self, type_name};
use scoring::{Location, Part, Sources, UnbuiltPart};
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{FnArg, Generics, ImplItem, ReturnType, Signature, Visibility};

/// The tests' items have these, so an answer may ask for them.
const HARMLESS_BOUNDS: [&str; 2] = ["Send", "Sized"];

/// Replaces the compiler's message, if a signature or a bound explains it.
pub fn explain(unbuilt: &mut UnbuiltPart, part: &Part, stub: &Sources, answer: &Sources) {
    let (stub, answer) = (Interface::of(stub), Interface::of(answer));
    let is_wanted =
        |it: &&Function| it.is_public && part.items.contains(it.owner.as_ref().unwrap_or(&it.name));
    let pairs = stub
        .functions
        .iter()
        .filter(is_wanted)
        .filter_map(|wanted| {
            let mut functions = answer.functions.iter();
            Some((
                wanted,
                functions.find(|it| (&it.owner, &it.name) == (&wanted.owner, &wanted.name))?,
            ))
        });
    // Types come last, since two that are written differently may be the same.
    let found = (pairs
        .clone()
        .find_map(|(wanted, given)| wrong_shape(wanted, given)))
    .or_else(|| {
        pairs
            .clone()
            .find_map(|(wanted, given)| extra_bound(wanted, given))
    })
    .or_else(|| {
        pairs
            .clone()
            .filter(|_| !answer.has_aliases)
            .find_map(|(wanted, given)| wrong_types(wanted, given))
    });
    if let Some(Difference { message, at, label }) = found {
        (unbuilt.message, unbuilt.at) = (message, Some((at, label)));
    }
}

struct Difference {
    message: String,
    at: Location,
    label: String,
}

fn wrong_shape(wanted: &Function, given: &Function) -> Option<Difference> {
    let must = if wanted.receiver != given.receiver {
        wanted
            .receiver
            .map_or("must not take `self`".to_owned(), |it| {
                format!("must take `{it}`")
            })
    } else if !given.is_public {
        "must be `pub`".to_owned()
    } else if given.is_unsafe && !wanted.is_unsafe {
        "must not be `unsafe`".to_owned()
    } else if wanted.types.len() != given.types.len() {
        "has the wrong number of parameters".to_owned()
    } else {
        return None;
    };
    let mut difference = wanted.differs(given, &must);
    if (wanted.receiver, given.receiver) == (Some("&self"), Some("&mut self")) {
        difference.message += "\nSeveral threads call it at once, so none of them can have `&mut`. \
                               A lock or an atomic changes its value through `&self`.";
    }
    Some(difference)
}

fn extra_bound(wanted: &Function, given: &Function) -> Option<Difference> {
    let is_allowed =
        |name: &str| HARMLESS_BOUNDS.contains(&name) || wanted.bounds.iter().any(|it| it.0 == name);
    let (name, at) = given.bounds.iter().find(|it| !is_allowed(&it.0))?;
    let item = wanted.owner.as_ref().unwrap_or(&wanted.name);
    let mut message = format!("do not require `{name}`: `{item}` must work for types that lack it");
    if ["Debug", "Display"].contains(&name.as_str()) {
        message += "\nYou do not need to print an item. A schedule and its replay show the number of each one.";
    }
    Some(Difference {
        message,
        at: at.clone(),
        label: "the tests use a type without this".to_owned(),
    })
}

fn wrong_types(wanted: &Function, given: &Function) -> Option<Difference> {
    let index = wanted
        .types
        .iter()
        .zip(&given.types)
        .position(|(one, other)| one.words != other.words)?;
    let (text, is_result) = (&wanted.types[index].text, index + 1 == wanted.types.len());
    let must = match is_result {
        true => format!("must return `{text}`"),
        false => format!("must take `{text}` as its parameter {}", index + 1),
    };
    Some(wanted.differs(given, &must))
}

#[derive(Default)]
struct Interface {
    functions: Vec<Function>,
    has_aliases: bool,
    /// The file that is being read.
    file: String,
    /// The bounds on each struct, which hold for its methods too.
    struct_bounds: Vec<(String, Vec<(String, Location)>)>,
}

struct Function {
    owner: Option<String>,
    name: String,
    at: Location,
    signature: String,
    is_public: bool,
    is_unsafe: bool,
    receiver: Option<&'static str>,
    /// The parameters, and then the result.
    types: Vec<Type>,
    bounds: Vec<(String, Location)>,
}

struct Type {
    text: String,
    /// What is left without paths, lifetimes and the names of type parameters.
    words: Vec<String>,
}

impl Function {
    fn differs(&self, given: &Function, must: &str) -> Difference {
        Difference {
            message: format!("`{}` {must}", self.name),
            at: given.at.clone(),
            label: format!("the tests expect `{}`", self.signature),
        }
    }
}

impl Interface {
    fn of(sources: &Sources) -> Self {
        let mut interface = Self::default();
        for (path, text) in sources {
            if let Ok(file) = syn::parse_file(text) {
                interface.file.clone_from(path);
                interface.visit_file(&file);
            }
        }
        for (name, bounds) in &interface.struct_bounds {
            let methods = interface
                .functions
                .iter_mut()
                .filter(|it| it.owner.as_ref() == Some(name));
            methods.for_each(|it| it.bounds.extend(bounds.iter().cloned()));
        }
        interface
    }

    fn add(
        &mut self,
        block: Option<&syn::ItemImpl>,
        visibility: &Visibility,
        signature: &Signature,
    ) {
        let owner = block.and_then(|it| type_name(&it.self_ty));
        let generics = Vec::from_iter(
            block
                .map(|it| &it.generics)
                .into_iter()
                .chain([&signature.generics]),
        );
        let mut bounds = Bounds(&self.file, Vec::new());
        block
            .iter()
            .for_each(|it| bounds.visit_generics(&it.generics));
        bounds.visit_signature(signature);
        let read = |ty: Option<&syn::Type>| read_type(ty, owner.as_deref(), &generics);
        let parameters = signature.inputs.iter().filter_map(|input| match input {
            FnArg::Typed(it) => Some(read(Some(&it.ty))),
            FnArg::Receiver(_) => None,
        });
        let result = read(match &signature.output {
            ReturnType::Type(_, ty) => Some(ty),
            ReturnType::Default => None,
        });
        let text = text_of(signature);
        self.functions.push(Function {
            name: signature.ident.to_string(),
            at: syntax::location(&self.file, &signature.ident),
            is_public: matches!(visibility, Visibility::Public(_)),
            is_unsafe: text
                .split(' ')
                .take_while(|it| *it != "fn")
                .any(|it| it == "unsafe"),
            signature: text,
            receiver: syntax::receiver(signature),
            types: parameters.chain([result]).collect(),
            bounds: bounds.1,
            owner,
        });
    }
}

impl<'ast> Visit<'ast> for Interface {
    fn visit_item_fn(&mut self, item: &'ast syn::ItemFn) {
        self.add(None, &item.vis, &item.sig);
    }

    fn visit_item_impl(&mut self, block: &'ast syn::ItemImpl) {
        for item in block.items.iter().filter(|_| block.trait_.is_none()) {
            if let ImplItem::Fn(method) = item {
                self.add(Some(block), &method.vis, &method.sig);
            }
        }
    }

    fn visit_item_struct(&mut self, item: &'ast syn::ItemStruct) {
        let mut bounds = Bounds(&self.file, Vec::new());
        bounds.visit_generics(&item.generics);
        self.struct_bounds.push((item.ident.to_string(), bounds.1));
    }

    fn visit_item_type(&mut self, _: &'ast syn::ItemType) {
        self.has_aliases = true;
    }
}

/// Collects the traits that a node of this file requires.
struct Bounds<'a>(&'a str, Vec<(String, Location)>);

impl<'ast> Visit<'ast> for Bounds<'_> {
    fn visit_trait_bound(&mut self, bound: &'ast syn::TraitBound) {
        let name = bound.path.segments.last().map(|it| it.ident.to_string());
        self.1
            .extend(name.map(|name| (name, syntax::location(self.0, bound))));
        visit::visit_trait_bound(self, bound);
    }
}

fn read_type(ty: Option<&syn::Type>, owner: Option<&str>, generics: &[&Generics]) -> Type {
    let text = ty.map_or("()".to_owned(), text_of);
    let is_parameter = |word: &str| {
        generics
            .iter()
            .flat_map(|it| it.type_params())
            .any(|it| it.ident == word)
    };
    let spaced = text.replace('&', " & ");
    let words = spaced.split(|c: char| !c.is_alphanumeric() && !"_:'&".contains(c));
    let words = words.filter_map(|path| path.rsplit("::").next());
    let words = words.filter(|it| !it.is_empty() && !it.starts_with('\'') && !is_parameter(it));
    let words = words.map(|word| {
        if word == "Self" {
            owner.unwrap_or(word)
        } else {
            word
        }
    });
    Type {
        // A closure can be written with a type parameter as well.
        words: words
            .take_while(|it| *it != "impl")
            .map(str::to_owned)
            .collect(),
        text,
    }
}

/// The node's source, on one line.
fn text_of(node: &impl Spanned) -> String {
    let text = node.span().source_text().unwrap_or_default();
    Vec::from_iter(text.split_whitespace()).join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    const STUB: &str = "pub struct Shelf<T>(T);
        impl<T> Shelf<T> {
            pub fn new(size: usize) -> Self { todo!() }
            pub fn with<R>(&self, look: impl FnOnce(&T) -> R) -> R { todo!() }
        }";

    fn explained(find: &str, replace: &str) -> Option<(String, u32)> {
        let sources = |text: String| Sources::from([("src/lib.rs".to_owned(), text)]);
        let part = "name = 'p'\npoints = 0\nitems = ['Shelf']\nsignature = ''\ncheck = []";
        let mut unbuilt = UnbuiltPart {
            part: "p".into(),
            message: String::new(),
            at: None,
        };
        let answer = sources(STUB.replace(find, replace));
        explain(
            &mut unbuilt,
            &toml::from_str(part).unwrap(),
            &sources(STUB.into()),
            &answer,
        );
        Some((unbuilt.message, unbuilt.at?.0.line))
    }

    #[test]
    fn each_difference_is_named_on_its_line() {
        for (find, replace, start, line) in [
            ("&self", "&mut self", "`with` must take `&self`", 4),
            ("pub fn new", "fn new", "`new` must be `pub`", 3),
            ("size: usize", "", "`new` has the wrong number", 3),
            ("usize", "u32", "`new` must take `usize`", 3),
            ("-> Self", "-> Option<Self>", "`new` must return `Self`", 3),
            (
                "impl<T>",
                "impl<T: Send + std::fmt::Debug>",
                "do not require `Debug`",
                2,
            ),
            ("FnOnce", "Fn", "do not require `Fn`", 4),
        ] {
            let (message, at) = explained(find, replace).expect(start);
            assert!(message.starts_with(start) && at == line, "{at}: {message}");
        }
    }

    #[test]
    fn another_spelling_is_no_difference() {
        let closure = (
            "<R>(&self, look: impl FnOnce(&T) -> R)",
            "<'a, R, F: FnOnce(&T) -> R>(&'a self, f: F)",
        );
        for (find, replace) in [("-> Self", "-> crate::Shelf<T>"), ("T", "Item"), closure] {
            assert_eq!(explained(find, replace), None, "{replace}");
        }
    }
}
