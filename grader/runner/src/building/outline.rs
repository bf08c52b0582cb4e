//! Reads the [`Outline`] of an answer.

use crate::syntax::{self, type_name};
use scoring::{Construct, ConstructKind, FunctionShape, Location, Outline, Sources};
use std::collections::{BTreeMap, BTreeSet};
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Block, Expr, ReturnType, Signature};

pub fn of(sources: &Sources) -> Outline {
    let mut reader = Reader::default();
    for (path, text) in sources {
        if let Ok(file) = syn::parse_file(text) {
            reader.file = path;
            reader.visit_file(&file);
        }
    }
    for (index, name) in std::mem::take(&mut reader.results) {
        let guard = reader.guard_without_drop(&name);
        if let ConstructKind::Function(shape) = &mut reader.constructs[index].kind {
            shape.guard_without_drop = guard.map(|at| (name, at));
        }
    }
    Outline(reader.constructs)
}

#[derive(Default)]
struct Reader<'a> {
    file: &'a str,
    owner: Option<String>,
    constructs: Vec<Construct>,
    /// How many calls of `wait` have been read.
    waits: usize,
    /// How many statements have been read, also inside closures.
    statements: usize,
    /// Each function's index, with the type that it returns.
    results: Vec<(usize, String)>,
    /// Each struct, with its place and the types of its fields.
    structs: BTreeMap<String, (Location, Vec<String>)>,
    with_deref: BTreeSet<String>,
    /// The types that have `Drop`, or a method that takes `self` by value.
    with_release: BTreeSet<String>,
}

impl Reader<'_> {
    fn add(&mut self, kind: ConstructKind, node: &impl Spanned) {
        let (at, last_line) = (
            syntax::location(self.file, node),
            node.span().end().line as u32,
        );
        self.constructs.push(Construct {
            kind,
            at,
            last_line,
        });
    }

    fn add_scrutinee(&mut self, keyword: &str, head: &Expr, whole: &Expr) {
        let (keyword, last_line_of_head) = (keyword.to_owned(), head.span().end().line as u32);
        self.add(
            ConstructKind::Scrutinee {
                keyword,
                last_line_of_head,
            },
            whole,
        );
    }

    fn add_function(&mut self, signature: &Signature, body: &Block) {
        let (index, waits_before, statements_before) =
            (self.constructs.len(), self.waits, self.statements);
        self.visit_block(body);
        let mut inside = self.constructs[index..].iter();
        let branches = inside.any(|it| matches!(it.kind, ConstructKind::Loop | ConstructKind::If));
        let shape = FunctionShape {
            owner: self.owner.clone(),
            is_wrapper: self.statements == statements_before + 1
                && !branches
                && signature.ident != "main",
            waits: self.waits > waits_before,
            guard_without_drop: None,
        };
        let function = Construct {
            kind: ConstructKind::Function(shape),
            at: syntax::location(self.file, &signature.ident),
            last_line: body.span().end().line as u32,
        };
        self.constructs.insert(index, function);
        self.results
            .iter_mut()
            .filter(|it| it.0 >= index)
            .for_each(|it| it.0 += 1);
        if let ReturnType::Type(_, result) = &signature.output {
            self.results
                .extend(type_name(result).map(|name| (index, name)));
        }
    }

    /// A field that can release the lock counts as well, and so does one that is another guard.
    fn guard_without_drop(&self, name: &str) -> Option<Location> {
        let (at, fields) = self
            .structs
            .get(name)
            .filter(|_| self.with_deref.contains(name))?;
        let may_release =
            |it: &str| self.with_release.contains(it) || it != name && it.ends_with("Guard");
        (!may_release(name) && !fields.iter().any(|it| may_release(it))).then(|| at.clone())
    }
}

impl<'ast> Visit<'ast> for Reader<'_> {
    fn visit_item_struct(&mut self, item: &'ast syn::ItemStruct) {
        let fields = item
            .fields
            .iter()
            .filter_map(|it| type_name(&it.ty))
            .collect();
        let at = syntax::location(self.file, &item.ident);
        self.structs.insert(item.ident.to_string(), (at, fields));
    }

    fn visit_item_impl(&mut self, item: &'ast syn::ItemImpl) {
        let outer = std::mem::replace(&mut self.owner, type_name(&item.self_ty));
        visit::visit_item_impl(self, item);
        self.owner = outer;
    }

    fn visit_item_fn(&mut self, item: &'ast syn::ItemFn) {
        let outer = self.owner.take();
        self.add_function(&item.sig, &item.block);
        self.owner = outer;
    }

    fn visit_impl_item_fn(&mut self, item: &'ast syn::ImplItemFn) {
        let takes_self = syntax::receiver(&item.sig) == Some("self");
        if takes_self || item.sig.ident == "drop" {
            self.with_release.extend(self.owner.clone());
        } else if item.sig.ident == "deref" {
            self.with_deref.extend(self.owner.clone());
        }
        self.add_function(&item.sig, &item.block);
    }

    fn visit_stmt(&mut self, statement: &'ast syn::Stmt) {
        self.statements += 1;
        visit::visit_stmt(self, statement);
    }

    fn visit_expr(&mut self, expr: &'ast Expr) {
        match expr {
            Expr::Loop(_) | Expr::While(_) | Expr::ForLoop(_) => {
                self.add(ConstructKind::Loop, expr)
            }
            Expr::If(_) => self.add(ConstructKind::If, expr),
            _ => {}
        }
        match expr {
            Expr::Match(it) => self.add_scrutinee("match", &it.expr, expr),
            Expr::ForLoop(it) => self.add_scrutinee("for", &it.expr, expr),
            Expr::If(it) if matches!(*it.cond, Expr::Let(_)) => {
                self.add_scrutinee("if let", &it.cond, expr)
            }
            Expr::While(it) if matches!(*it.cond, Expr::Let(_)) => {
                self.add_scrutinee("while let", &it.cond, expr)
            }
            Expr::MethodCall(call) if call.method.to_string().starts_with("wait") => {
                self.waits += 1;
                if let Some(closure) = call.args.last().filter(|_| call.method == "wait_while") {
                    self.add(ConstructKind::WaitWhile, closure);
                }
            }
            _ => {}
        }
        visit::visit_expr(self, expr);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GUARD: &str = "struct Guard<'a>(&'a Lock);
        impl Deref for Guard<'_> { fn deref(&self) -> &u8 { &self.0.value } }
        impl Lock { fn lock(&self) -> Guard<'_> { while self.is_taken() {} Guard(self) } }
        fn lock(it: &Lock) -> u8 { *it.lock() }";

    fn shape_at(text: &str, line: u32) -> FunctionShape {
        let file = "src/lib.rs".to_owned();
        let outline = of(&Sources::from([(file.clone(), text.to_owned())]));
        outline
            .function_at(&Location {
                file,
                line,
                column: 1,
            })
            .unwrap()
            .1
            .clone()
    }

    #[test]
    fn a_function_with_a_loop_is_not_a_wrapper() {
        assert!(!shape_at(GUARD, 3).is_wrapper && shape_at(GUARD, 4).is_wrapper);
    }

    #[test]
    fn a_guard_needs_drop_or_a_method_that_takes_it() {
        assert!(shape_at(GUARD, 3).guard_without_drop.is_some());
        for release in [
            "impl Drop for Guard<'_> { fn drop(&mut self) {} }",
            "impl Guard<'_> { fn unlock(self) {} }",
        ] {
            assert_eq!(
                shape_at(&format!("{GUARD}\n{release}"), 3).guard_without_drop,
                None
            );
        }
    }
}
