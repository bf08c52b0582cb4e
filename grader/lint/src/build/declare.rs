//! Gives each item's name a meaning in its scope.

use super::builder::{Alias, Builder, Undefined};
use super::scopes::{Import, Meaning, Namespace};
use super::syntax::{all, is_left_out, is_public, last_name, name_of, parameters};
use crate::macros::Rules;
use crate::program::{Function, Global, Name, Storage, Target, TypeDef};
use proc_macro2::TokenStream;
use syn::Item;

impl Builder<'_> {
    pub(super) fn declare(&mut self, item: Item) {
        if is_left_out(attributes(&item)) {
            return;
        }
        match item {
            Item::Mod(module) => self.declare_module(module),
            Item::Use(import) => {
                self.declare_use(&import.tree, Vec::new(), import.leading_colon.is_some())
            }
            Item::ExternCrate(item) => {
                let meaning = match item.ident == "self" {
                    true => Meaning::Module(0),
                    false => Meaning::Item(Target::External([name_of(&item.ident)].into())),
                };
                let name = item.rename.as_ref().map_or(&item.ident, |(_, name)| name);
                if self.context.scope == 0 {
                    self.scopes.crates.insert(name_of(name), meaning.clone());
                }
                self.declare_name(name, Namespace::Types, meaning);
            }
            Item::Fn(item) => {
                let id = self.add_function(&item.sig, &item.vis);
                self.declare_name(
                    &item.sig.ident,
                    Namespace::Values,
                    Meaning::Item(Target::Function(id)),
                );
                self.defer(Undefined::Function(id, item.sig.into(), item.block));
            }
            Item::Const(item) => self.declare_global(
                &item.ident,
                &item.vis,
                Storage::Constant,
                item.ty,
                item.expr,
            ),
            Item::Static(item) => {
                let storage = match item.mutability {
                    syn::StaticMutability::Mut(_) => Storage::StaticMut,
                    _ => Storage::Static,
                };
                self.declare_global(&item.ident, &item.vis, storage, item.ty, item.expr);
            }
            Item::Struct(item) => {
                self.declare_type(&item.ident, &item.generics, item.fields, Vec::new())
            }
            Item::Union(item) => self.declare_type(
                &item.ident,
                &item.generics,
                syn::Fields::Named(item.fields),
                Vec::new(),
            ),
            Item::Enum(item) => {
                let variants = item
                    .variants
                    .into_iter()
                    .filter(|variant| !is_left_out(&variant.attrs));
                self.declare_type(
                    &item.ident,
                    &item.generics,
                    syn::Fields::Unit,
                    variants.collect(),
                );
            }
            Item::Type(item) => {
                let meaning = Meaning::Alias(self.aliases.len(), Vec::new());
                self.declare_name(&item.ident, Namespace::Types, meaning);
                self.aliases.push(Alias::new(
                    self.context.clone(),
                    parameters(&item.generics),
                    *item.ty,
                ));
            }
            Item::Trait(item) => {
                self.declare_name(&item.ident, Namespace::Types, Meaning::Trait);
                self.defer(Undefined::Trait(item.into()));
            }
            Item::Impl(item) => self.defer(Undefined::Impl(item.into())),
            Item::Macro(item) => match &item.ident {
                Some(name) => {
                    let rules = (self.context.scope, Rules::new(item.mac.tokens).into());
                    self.macros.entry(name_of(name)).or_default().push(rules);
                }
                None => self.declare_macro_call(&item.mac),
            },
            _ => {}
        }
    }

    pub(super) fn declare_name(
        &mut self,
        name: &syn::Ident,
        namespace: Namespace,
        meaning: Meaning,
    ) {
        let items = &mut self.scopes.all[self.context.scope].items;
        items.insert((name_of(name), namespace), meaning);
    }

    pub(super) fn defer(&mut self, item: Undefined) {
        self.undefined.push_back((self.context.clone(), item));
    }

    pub(super) fn add_function(
        &mut self,
        signature: &syn::Signature,
        visibility: &syn::Visibility,
    ) -> usize {
        self.program.functions.push(Function {
            name: name_of(&signature.ident),
            at: self.at(signature.ident.span()),
            is_public: is_public(visibility),
            ..Function::default()
        });
        self.program.functions.len() - 1
    }

    pub(super) fn add_global(
        &mut self,
        name: &syn::Ident,
        ty: Box<syn::Type>,
        value: Box<syn::Expr>,
    ) -> usize {
        let id = self.program.globals.len();
        self.program.globals.push(Global {
            name: name_of(name),
            ..Global::default()
        });
        self.defer(Undefined::Global(id, ty, value));
        id
    }

    fn declare_global(
        &mut self,
        name: &syn::Ident,
        visibility: &syn::Visibility,
        storage: Storage,
        ty: Box<syn::Type>,
        value: Box<syn::Expr>,
    ) {
        let id = self.add_global(name, ty, value);
        self.program.globals[id].storage = storage;
        self.program.globals[id].is_public = is_public(visibility);
        self.declare_name(name, Namespace::Values, Meaning::Item(Target::Global(id)));
    }

    fn declare_type(
        &mut self,
        name: &syn::Ident,
        generics: &syn::Generics,
        fields: syn::Fields,
        variants: Vec<syn::Variant>,
    ) {
        let id = self.program.types.len();
        let names: Vec<_> = variants
            .iter()
            .map(|variant| name_of(&variant.ident))
            .collect();
        self.scopes.variants.insert(id, names.clone());
        self.declare_name(name, Namespace::Types, Meaning::Item(Target::Type(id)));
        if variants.is_empty() && !matches!(fields, syn::Fields::Named(_)) {
            self.declare_name(name, Namespace::Values, Meaning::Item(Target::Type(id)));
        }
        self.program.types.push(TypeDef {
            name: name_of(name),
            parameters: parameters(generics),
            variants: names,
            ..TypeDef::default()
        });
        self.defer(Undefined::Type(id, fields, variants));
    }

    fn declare_use(&mut self, tree: &syn::UseTree, mut path: Vec<Name>, is_absolute: bool) {
        let scope = &mut self.scopes.all[self.context.scope];
        let (last, rename) = match tree {
            syn::UseTree::Path(step) => {
                path.push(name_of(&step.ident));
                return self.declare_use(&step.tree, path, is_absolute);
            }
            syn::UseTree::Group(group) => {
                return (group.items.iter())
                    .for_each(|tree| self.declare_use(tree, path.clone(), is_absolute));
            }
            syn::UseTree::Glob(_) => return scope.globs.push(Import { path, is_absolute }),
            syn::UseTree::Name(leaf) => (&leaf.ident, None),
            syn::UseTree::Rename(leaf) => (&leaf.ident, Some(name_of(&leaf.rename))),
        };
        if last != "self" || path.is_empty() {
            path.push(name_of(last));
        }
        let name = rename.or(path.last().cloned()).unwrap_or_default();
        scope
            .imports
            .entry(name)
            .or_default()
            .push(Import { path, is_absolute });
    }

    pub(super) fn declare_macro_call(&mut self, call: &syn::Macro) {
        let name = last_name(&call.path);
        if self.macros.contains_key(&name) {
            let declared = self.expand(call, false, |builder, tokens| {
                let items = all::<Item>(tokens)?;
                items.into_iter().for_each(|item| builder.declare(item));
                Some(())
            });
            self.program.has_gaps |= declared.is_none();
        } else if matches!(&*name, "thread_local" | "lazy_static") {
            self.declare_wrapped_statics(call, &*name == "thread_local");
        } else {
            self.early_macro_calls
                .push((self.context.clone(), call.clone()));
        }
    }

    fn declare_wrapped_statics(&mut self, call: &syn::Macro, is_thread_local: bool) {
        let is_ref =
            |token: &_| matches!(token, proc_macro2::TokenTree::Ident(word) if word == "ref");
        let mut tokens: Vec<_> = call
            .tokens
            .clone()
            .into_iter()
            .filter(|token| !is_ref(token))
            .collect();
        if tokens.last().is_some_and(|last| last.to_string() != ";") {
            tokens.push(proc_macro2::Punct::new(';', proc_macro2::Spacing::Alone).into());
        }
        let storage = if is_thread_local {
            Storage::ThreadLocal
        } else {
            Storage::Static
        };
        for item in all::<syn::ItemStatic>(TokenStream::from_iter(tokens)).unwrap_or_default() {
            self.declare_global(&item.ident, &item.vis, storage, item.ty, item.expr);
        }
    }
}

/// Parses the tokens as any number of `T`s.
fn attributes(item: &Item) -> &[syn::Attribute] {
    match item {
        Item::Const(item) => &item.attrs,
        Item::Enum(item) => &item.attrs,
        Item::ExternCrate(item) => &item.attrs,
        Item::Fn(item) => &item.attrs,
        Item::Impl(item) => &item.attrs,
        Item::Macro(item) => &item.attrs,
        Item::Mod(item) => &item.attrs,
        Item::Static(item) => &item.attrs,
        Item::Struct(item) => &item.attrs,
        Item::Trait(item) => &item.attrs,
        Item::Type(item) => &item.attrs,
        Item::Union(item) => &item.attrs,
        Item::Use(item) => &item.attrs,
        _ => &[],
    }
}
