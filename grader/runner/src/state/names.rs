//! The student's name for each lock, condition variable and atomic of a schedule.
//!
//! An object is named after the field or variable that it was made for, since a helper may know it
//! by another name. An atomic has no room to remember that, and is named as its first user writes it.

use crate::syntax;
use scoring::{Location, Sources, Trace};
use std::collections::BTreeMap;
use syn::visit::{self, Visit};

pub struct Names(BTreeMap<u32, String>);

impl Names {
    pub fn of(trace: &Trace, sources: &Sources) -> Self {
        let parsed = sources
            .iter()
            .filter_map(|(path, text)| Some((path, (text, syn::parse_file(text).ok()?))));
        let files = BTreeMap::from_iter(parsed);
        let made_for = |at: &Location| {
            let (text, file) = files.get(&at.file)?;
            let mut finder = Finder {
                text,
                offset: offset_of(text, at),
                name: None,
            };
            finder.visit_file(file);
            finder.name
        };
        let used_as = |at: &Location| {
            let text = sources.get(&at.file)?;
            receiver(&text[..offset_of(text, at)])
        };

        let mut found: Vec<(u32, String)> = Vec::new();
        for step in &trace.steps {
            let Some(subject) = step.observed.as_ref().and_then(|it| it.subject.as_ref()) else {
                continue;
            };
            if found.iter().all(|(id, _)| *id != subject.object.id) {
                let name = subject
                    .object
                    .made_at
                    .as_ref()
                    .and_then(made_for)
                    .or_else(|| used_as(step.at.as_ref()?));
                found.extend(name.map(|name| (subject.object.id, name)));
            }
        }
        // Objects that share a name get letters, since a number would look like their index.
        let numbered = found.iter().enumerate().map(|(index, (id, name))| {
            let count = |among: &[(u32, String)]| among.iter().filter(|it| it.1 == *name).count();
            match count(&found) {
                1 => (*id, name.clone()),
                _ => (*id, format!("{name}[{}]", letters(count(&found[..index])))),
            }
        });
        Self(numbered.collect())
    }

    pub fn get(&self, object: u32) -> Option<&str> {
        self.0.get(&object).map(String::as_str)
    }
}

/// `A` to `Z`, and then `A1` and so on.
fn letters(index: usize) -> String {
    let letter = char::from(b'A' + (index % 26) as u8);
    match index / 26 {
        0 => letter.to_string(),
        round => format!("{letter}{round}"),
    }
}

fn offset_of(text: &str, at: &Location) -> usize {
    syntax::offset(text, at.line as usize, at.column as usize)
}

/// The last name before a method's, such as `slots` in `self.slots[index].0.`.
fn receiver(before_method: &str) -> Option<String> {
    let rest = before_method.trim_end().strip_suffix('.')?.trim_end();
    let rest = match rest.strip_suffix(']') {
        Some(indexed) => indexed.rsplit_once('[')?.0,
        None => rest,
    };
    let (before, name) = rest.split_at(
        rest.trim_end_matches(|it: char| it.is_alphanumeric() || it == '_')
            .len(),
    );
    match name {
        "" | "self" => None,
        _ if name.parse::<u32>().is_ok() => receiver(before),
        _ => Some(name.to_owned()),
    }
}

/// Finds the innermost field, variable or static whose value is made at `offset`.
struct Finder<'a> {
    text: &'a str,
    offset: usize,
    name: Option<String>,
}

impl Finder<'_> {
    fn enter(&mut self, node: &impl syn::spanned::Spanned, name: Option<&syn::Ident>) {
        if syntax::range(self.text, node).contains(&self.offset) {
            self.name = name.map(ToString::to_string);
        }
    }
}

impl Visit<'_> for Finder<'_> {
    fn visit_field_value(&mut self, field: &syn::FieldValue) {
        if let syn::Member::Named(name) = &field.member {
            self.enter(field, Some(name));
        }
        visit::visit_field_value(self, field);
    }

    /// `#[derive(Default)]` makes each field at its declaration.
    fn visit_field(&mut self, field: &syn::Field) {
        self.enter(field, field.ident.as_ref());
    }

    fn visit_local(&mut self, local: &syn::Local) {
        let pattern = match &local.pat {
            syn::Pat::Type(typed) => &typed.pat,
            pattern => pattern,
        };
        self.enter(
            local,
            if let syn::Pat::Ident(it) = pattern {
                Some(&it.ident)
            } else {
                None
            },
        );
        visit::visit_local(self, local);
    }

    fn visit_item_static(&mut self, item: &syn::ItemStatic) {
        self.enter(item, Some(&item.ident));
        visit::visit_item_static(self, item);
    }

    /// The members of a tuple get their names where it is taken apart.
    fn visit_expr_tuple(&mut self, tuple: &syn::ExprTuple) {
        self.enter(tuple, None);
        visit::visit_expr_tuple(self, tuple);
    }
}
