//! Reads patterns, and binds their variables.

use super::builder::Builder;
use super::scopes::Namespace;
use super::syntax::name_of;
use crate::program::{At, Expr, Name, Pattern, Target};
use syn::Pat;

impl Builder<'_> {
    pub(super) fn pattern(&mut self, pattern: &Pat) -> Pattern {
        self.pattern_after(pattern, self.body.local_count)
    }

    /// `first` is the whole pattern's first variable: `A(x) | B(x)` binds one `x`, not two.
    fn pattern_after(&mut self, pattern: &Pat, first: usize) -> Pattern {
        match pattern {
            Pat::Wild(_) | Pat::Rest(_) => Pattern::Wild,
            Pat::Paren(inner) => self.pattern_after(&inner.pat, first),
            Pat::Type(inner) => self.pattern_after(&inner.pat, first),
            Pat::Reference(inner) => Pattern::Copied(self.pattern_after(&inner.pat, first).into()),
            Pat::Lit(literal) => Pattern::Equals(self.literal(&literal.lit).into()),
            Pat::Ident(binding) => self.binding(binding, first),
            Pat::Path(path) => {
                let (target, at) = self.path(&path.qself, &path.path, Namespace::Values);
                self.constant_pattern(target, at)
            }
            Pat::Tuple(tuple) => Pattern::Fields(self.numbered(&tuple.elems, first)),
            Pat::TupleStruct(tuple) => {
                let (target, _) = self.path(&tuple.qself, &tuple.path, Namespace::Values);
                with_fields(target, self.numbered(&tuple.elems, first))
            }
            Pat::Struct(record) => {
                let (target, _) = self.path(&record.qself, &record.path, Namespace::Types);
                let fields = (record.fields.iter()).map(|field| {
                    (
                        member_name(&field.member),
                        self.pattern_after(&field.pat, first),
                    )
                });
                with_fields(target, fields.collect())
            }
            Pat::Or(any) => Pattern::Any(
                any.cases
                    .iter()
                    .map(|case| self.pattern_after(case, first))
                    .collect(),
            ),
            Pat::Slice(slice) => {
                let inner = slice
                    .elems
                    .iter()
                    .map(|inner| self.pattern_after(inner, first))
                    .collect();
                Pattern::Other(inner, self.at(slice.bracket_token.span.open()))
            }
            Pat::Range(range) => {
                let span = match range.limits {
                    syn::RangeLimits::HalfOpen(dots) => dots.spans[0],
                    syn::RangeLimits::Closed(dots) => dots.spans[0],
                };
                Pattern::Other(Vec::new(), self.at(span))
            }
            _ => Pattern::Equals(Expr::Unreadable.into()),
        }
    }

    fn binding(&mut self, binding: &syn::PatIdent, first: usize) -> Pattern {
        let name = name_of(&binding.ident);
        if name.starts_with(char::is_uppercase) && binding.subpat.is_none() {
            let target = self.target(std::slice::from_ref(&name), false, Namespace::Values);
            return self.constant_pattern(target, self.at(binding.ident.span()));
        }
        let local = self.local(&name).filter(|&local| local >= first);
        Pattern::Bind {
            local: local.unwrap_or_else(|| self.bind(name)),
            by_ref: binding.by_ref.is_some(),
            inner: Box::new(match &binding.subpat {
                Some((_, inner)) => self.pattern_after(inner, first),
                None => Pattern::Wild,
            }),
        }
    }

    fn constant_pattern(&self, target: Target, at: At) -> Pattern {
        match &target {
            Target::Member(id, name) if self.program.types[*id].variants.contains(name) => {
                with_fields(target, Vec::new())
            }
            Target::External(path) if path.last().is_some_and(|name| &**name == "None") => {
                with_fields(target, Vec::new())
            }
            Target::Type(_) => Pattern::Wild,
            _ => Pattern::Equals(Expr::Path(target, at).into()),
        }
    }

    fn numbered<'p>(
        &mut self,
        patterns: impl IntoIterator<Item = &'p Pat>,
        first: usize,
    ) -> Vec<(Name, Pattern)> {
        let mut after_rest = false;
        let mut fields = Vec::new();
        for (index, pattern) in patterns.into_iter().enumerate() {
            after_rest |= matches!(pattern, Pat::Rest(_));
            // After `..` the positions are not known, and no field has such a name.
            let name = if after_rest {
                format!("..{index}")
            } else {
                index.to_string()
            };
            fields.push((name.into(), self.pattern_after(pattern, first)));
        }
        fields
    }
}

fn with_fields(target: Target, fields: Vec<(Name, Pattern)>) -> Pattern {
    match target {
        Target::Member(_, name) => Pattern::Variant(name, fields),
        Target::External(path) => Pattern::Variant(path[path.len() - 1].clone(), fields),
        _ => Pattern::Fields(fields),
    }
}

pub fn member_name(member: &syn::Member) -> Name {
    match member {
        syn::Member::Named(name) => name_of(name),
        syn::Member::Unnamed(index) => index.index.to_string().into(),
    }
}
