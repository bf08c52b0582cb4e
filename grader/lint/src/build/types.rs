//! Reads paths and types, and notes what they mention.

use super::builder::{Alias, Builder, Context};
use super::scopes::{Meaning, Namespace};
use super::syntax::{last_name, name_of};
use crate::program::{At, Mention, Name, Target, Ty};
use syn::Type;

const MAX_ALIAS_CHAIN: usize = 24;

impl Alias {
    pub(super) fn new(context: Context, parameters: Vec<Name>, ty: Type) -> Alias {
        Alias {
            parameters,
            unread: Some((context, ty)),
            target: Target::Unknown,
            ty: Ty::Unknown,
            mentions: Vec::new(),
        }
    }
}

impl Builder<'_> {
    /// Resolves a path of the source, and notes it and the types in it as mentioned.
    pub(super) fn path(
        &mut self,
        qself: &Option<syn::QSelf>,
        path: &syn::Path,
        namespace: Namespace,
    ) -> (Target, At) {
        self.type_arguments(path);
        let at = path
            .segments
            .last()
            .map(|last| self.at(last.ident.span()))
            .unwrap_or_default();
        let target = match qself {
            Some(qself) => {
                self.ty(&qself.ty);
                match self.type_target(&qself.ty) {
                    Target::Unknown => Target::TraitMember(last_name(path)),
                    _ if qself.position > 0 => Target::TraitMember(last_name(path)),
                    base => self.members(base, &[last_name(path)]),
                }
            }
            None => self.target(&names(path), path.leading_colon.is_some(), namespace),
        };
        self.body.mentions.push(Mention::Path(target.clone(), at));
        (target, at)
    }

    pub(super) fn target(
        &mut self,
        path: &[Name],
        is_absolute: bool,
        namespace: Namespace,
    ) -> Target {
        match (path, &self.context.self_type) {
            ([first, rest @ ..], _) if self.context.type_parameters.contains(first) => {
                return rest
                    .last()
                    .cloned()
                    .map_or(Target::Unknown, Target::TraitMember);
            }
            ([first, rest @ ..], Some((target, _))) if &**first == "Self" => {
                return self.members(target.clone(), rest);
            }
            _ => {}
        }
        match self
            .scopes
            .resolve(self.context.scope, path, is_absolute, namespace)
        {
            Meaning::Item(target) => target,
            Meaning::Alias(id, rest) => {
                self.read_alias(id);
                self.members(self.aliases[id].target.clone(), &rest)
            }
            Meaning::Module(_) | Meaning::Trait => Target::Unknown,
        }
    }

    fn members(&mut self, base: Target, rest: &[Name]) -> Target {
        let step = |meaning, name| self.scopes.member(meaning, name, Namespace::Values);
        match rest.iter().fold(Meaning::Item(base), step) {
            Meaning::Item(target) => target,
            _ => Target::Unknown,
        }
    }

    /// Reads the alias if this is its first use, and notes what it mentions.
    fn read_alias(&mut self, id: usize) {
        let nesting = self.context.nesting + 1;
        if nesting < MAX_ALIAS_CHAIN
            && let Some((context, ty)) = self.aliases[id].unread.take()
        {
            let outer = std::mem::take(&mut self.body.mentions);
            self.nested(|builder| {
                let type_parameters = builder.aliases[id].parameters.clone();
                builder.context = Context {
                    nesting,
                    type_parameters,
                    ..context
                };
                builder.aliases[id].ty = builder.ty(&ty);
                builder.aliases[id].target = builder.type_target(&ty);
            });
            let mut mentions = std::mem::replace(&mut self.body.mentions, outer);
            let mut seen = std::collections::HashSet::new();
            mentions.retain(|mention| match mention {
                Mention::Path(target, _) => seen.len() < 64 && seen.insert(format!("{target:?}")),
                Mention::Method { .. } => false,
            });
            self.aliases[id].mentions = mentions;
        }
        self.body
            .mentions
            .extend(self.aliases[id].mentions.iter().cloned());
    }

    /// The item that a type names, so that its members can be looked up.
    pub(super) fn type_target(&mut self, ty: &Type) -> Target {
        match ty {
            Type::Path(ty) if ty.qself.is_none() => self.target(
                &names(&ty.path),
                ty.path.leading_colon.is_some(),
                Namespace::Types,
            ),
            Type::Group(ty) => self.type_target(&ty.elem),
            Type::Paren(ty) => self.type_target(&ty.elem),
            _ => Target::Unknown,
        }
    }

    pub(super) fn ty(&mut self, ty: &Type) -> Ty {
        match ty {
            Type::Reference(ty) => self.ty(&ty.elem),
            Type::Group(ty) => self.ty(&ty.elem),
            Type::Paren(ty) => self.ty(&ty.elem),
            Type::Array(ty) => Ty::Collection(self.ty(&ty.elem).into()),
            Type::Slice(ty) => Ty::Collection(self.ty(&ty.elem).into()),
            Type::Ptr(ty) => Ty::Pointer(self.ty(&ty.elem).into()),
            Type::Tuple(ty) => Ty::Tuple(ty.elems.iter().map(|ty| self.ty(ty)).collect()),
            Type::Path(ty) => match &ty.qself {
                Some(qself) => {
                    self.ty(&qself.ty);
                    Ty::Unknown
                }
                None => self.named_type(&ty.path),
            },
            Type::Macro(ty) => {
                let read =
                    |builder: &mut Self, tokens| Some(builder.ty(&syn::parse2(tokens).ok()?));
                self.expand(&ty.mac, true, read).unwrap_or_default()
            }
            _ => Ty::Unknown,
        }
    }

    fn named_type(&mut self, path: &syn::Path) -> Ty {
        let (names, arguments) = (names(path), self.type_arguments(path));
        let is_absolute = path.leading_colon.is_some();
        let target = self.target(&names, is_absolute, Namespace::Types);
        let at = path.segments.last().map(|last| self.at(last.ident.span()));
        self.body
            .mentions
            .push(Mention::Path(target.clone(), at.unwrap_or_default()));
        match (names.as_slice(), &self.context.self_type) {
            ([name], _) if self.context.type_parameters.contains(name) => {
                return Ty::Parameter(name.clone());
            }
            ([name], Some((_, ty))) if &**name == "Self" => return ty.clone(),
            _ => {}
        }
        match (
            self.scopes
                .resolve(self.context.scope, &names, is_absolute, Namespace::Types),
            target,
        ) {
            (Meaning::Alias(id, _), _) => {
                let alias = &self.aliases[id];
                alias.ty.with_arguments(&alias.parameters, &arguments)
            }
            (_, Target::Type(id)) => Ty::Own(id, arguments.into()),
            (_, Target::External(path)) => Ty::external(&path[path.len() - 1], arguments),
            _ => Ty::Unknown,
        }
    }

    fn type_arguments(&mut self, path: &syn::Path) -> Vec<Ty> {
        let lists = path
            .segments
            .iter()
            .filter_map(|segment| match &segment.arguments {
                syn::PathArguments::AngleBracketed(list) => Some(list),
                _ => None,
            });
        lists.flat_map(|list| self.angle_bracketed(list)).collect()
    }

    pub(super) fn angle_bracketed(
        &mut self,
        list: &syn::AngleBracketedGenericArguments,
    ) -> Vec<Ty> {
        (list.args.iter())
            .filter_map(|argument| match argument {
                syn::GenericArgument::Type(ty) => Some(self.ty(ty)),
                _ => None,
            })
            .collect()
    }
}

fn names(path: &syn::Path) -> Vec<Name> {
    path.segments
        .iter()
        .map(|segment| name_of(&segment.ident))
        .collect()
}
