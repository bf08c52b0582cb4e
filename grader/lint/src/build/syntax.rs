//! Small questions about `syn`'s nodes.

use crate::cfg;
use crate::program::Name;
use crate::tokens::Tokens;
use proc_macro2::TokenStream;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};

pub fn name_of(ident: &syn::Ident) -> Name {
    ident.unraw().to_string().into()
}

pub fn last_name(path: &syn::Path) -> Name {
    let last = path.segments.last();
    last.map(|last| name_of(&last.ident)).unwrap_or_default()
}

/// Whether the attributes keep their item out of a graded build.
pub fn is_left_out(attributes: &[syn::Attribute]) -> bool {
    attributes.iter().any(|attribute| match &attribute.meta {
        syn::Meta::List(list) if list.path.is_ident("cfg") => {
            cfg::removes(&Tokens::new("", &format!("[cfg({})]", list.tokens)), 1)
        }
        meta => matches!(&*last_name(meta.path()), "test" | "bench"),
    })
}

/// Whether the attributes keep their item out of some builds only.
pub fn is_conditional(attributes: &[syn::Attribute]) -> bool {
    attributes.iter().any(|attribute| match &attribute.meta {
        syn::Meta::List(list) if list.path.is_ident("cfg") => {
            cfg::holds(&Tokens::new("", &format!("({})", list.tokens)), 1).is_none()
        }
        _ => false,
    })
}

pub fn all<T: Parse>(tokens: TokenStream) -> Option<Vec<T>> {
    let each = |input: ParseStream| {
        std::iter::from_fn(|| (!input.is_empty()).then(|| input.parse())).collect()
    };
    each.parse2(tokens).ok()
}

pub fn parameters(generics: &syn::Generics) -> Vec<Name> {
    generics
        .type_params()
        .map(|parameter| name_of(&parameter.ident))
        .collect()
}

pub fn is_public(visibility: &syn::Visibility) -> bool {
    !matches!(visibility, syn::Visibility::Inherited)
}
