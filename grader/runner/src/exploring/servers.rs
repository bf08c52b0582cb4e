//! Marks each loop that has no exit. A thread in one is a *server*, and is meant never to end.
//!
//! No run can tell such a loop from one whose exit is never taken, so the source must.

use crate::syntax;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Block, Expr, Lifetime};

const MARK: &str = "::std::__model::serve();";

/// Keeps the number of every line. Code that does not parse is left as it is.
pub fn mark(code: &str) -> String {
    let mut finder = Loops {
        code,
        starts: Vec::new(),
    };
    if let Ok(file) = syn::parse_file(code) {
        finder.visit_file(&file);
    }
    finder.starts.sort_unstable();
    let mut marked = code.to_owned();
    finder
        .starts
        .iter()
        .rev()
        .for_each(|&start| marked.insert_str(start, MARK));
    marked
}

/// The arguments of a macro such as `vec!` or `println!`.
fn arguments(call: &syn::Macro) -> Option<Punctuated<Expr, syn::Token![,]>> {
    call.parse_body_with(Punctuated::parse_terminated).ok()
}

struct Loops<'a> {
    code: &'a str,
    /// The place after the `{` of each loop that has no exit.
    starts: Vec<usize>,
}

impl Visit<'_> for Loops<'_> {
    fn visit_expr(&mut self, expression: &Expr) {
        if let Some((label, body)) = unconditional_loop(expression) {
            let mut exits = Exits {
                inner_labels: Vec::new(),
                own_label: label.map(|it| it.name.clone()),
                depth: 0,
                is_found: false,
            };
            exits.visit_block(body);
            if !exits.is_found {
                self.starts.push(syntax::range(self.code, body).start + 1);
            }
        }
        visit::visit_expr(self, expression);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        arguments(call)
            .iter()
            .flatten()
            .for_each(|it| self.visit_expr(it));
    }

    /// A `const fn` could not call the mark.
    fn visit_item_fn(&mut self, function: &syn::ItemFn) {
        if function.sig.constness.is_none() {
            visit::visit_item_fn(self, function);
        }
    }
}

/// `loop`, `while true`, or `for` over a range that has no end.
fn unconditional_loop(expression: &Expr) -> Option<(Option<&syn::Label>, &Block)> {
    let is_true = |it: &Expr| matches!(it, Expr::Lit(syn::ExprLit { lit: syn::Lit::Bool(it), .. }) if it.value);
    match expression {
        Expr::Loop(it) => Some((it.label.as_ref(), &it.body)),
        Expr::While(it) if is_true(&it.cond) => Some((it.label.as_ref(), &it.body)),
        Expr::ForLoop(it) if matches!(&*it.expr, Expr::Range(range) if range.end.is_none()) => {
            Some((it.label.as_ref(), &it.body))
        }
        _ => None,
    }
}

struct Exits {
    own_label: Option<Lifetime>,
    inner_labels: Vec<Lifetime>,
    /// How many inner loops are around the current expression.
    depth: usize,
    is_found: bool,
}

impl Visit<'_> for Exits {
    fn visit_expr(&mut self, expression: &Expr) {
        let is_inner =
            |label: &Lifetime| self.inner_labels.iter().any(|it| it.ident == label.ident);
        let is_own = |label: &Lifetime| {
            self.own_label
                .as_ref()
                .is_some_and(|it| it.ident == label.ident)
        };
        self.is_found |= match expression {
            Expr::Closure(_) => return,
            Expr::Return(_) | Expr::Try(_) => true,
            Expr::Break(it) => it
                .label
                .as_ref()
                .map_or(self.depth == 0, |label| !is_inner(label)),
            Expr::Continue(it) => it
                .label
                .as_ref()
                .is_some_and(|label| !is_inner(label) && !is_own(label)),
            Expr::Path(it) => it
                .path
                .segments
                .last()
                .is_some_and(|name| name.ident == "exit"),
            _ => false,
        };
        let is_loop = matches!(
            expression,
            Expr::Loop(_) | Expr::While(_) | Expr::ForLoop(_)
        );
        self.depth += usize::from(is_loop);
        visit::visit_expr(self, expression);
        self.depth -= usize::from(is_loop);
    }

    fn visit_label(&mut self, label: &syn::Label) {
        self.inner_labels.push(label.name.clone());
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        arguments(call)
            .iter()
            .flatten()
            .for_each(|it| self.visit_expr(it));
    }

    fn visit_item(&mut self, _: &syn::Item) {}
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_loop_with_no_way_out_is_marked() {
        for (body, marks) in [
            ("loop { work() }", 1),
            ("while true { for _ in 0..2 { break } }", 1),
            ("for _ in 0.. { run(|| return) }", 1),
            ("vec![spawn(|| loop {})];", 1),
            ("'outer: loop { loop { continue 'outer } }", 1),
            ("loop { if done() { break } }", 0),
            ("'outer: loop { loop { break 'outer } }", 0),
            ("loop { next()?; }", 0),
            ("loop { std::process::exit(0) }", 0),
            ("while busy() {}", 0),
        ] {
            let marked = mark(&format!("fn main() {{ {body} }}"));
            assert_eq!(marked.matches(MARK).count(), marks, "{marked}");
            syn::parse_file(&marked).unwrap();
        }
    }
}
