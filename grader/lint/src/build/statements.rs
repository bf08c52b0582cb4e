//! Reads blocks, and keeps track of the variables in scope.

use super::builder::Builder;
use super::syntax::{is_conditional, is_left_out, last_name};
use crate::program::{Block, Expr, LocalId, Name, Statement, Ty};
use syn::Stmt;
use syn::parse::Parser;

impl Builder<'_> {
    pub(super) fn bind(&mut self, name: Name) -> LocalId {
        let local = self.body.local_count;
        self.body.local_count += 1;
        self.body
            .visible
            .entry(name.clone())
            .or_default()
            .push(local);
        self.body.in_scope.push(name);
        local
    }

    pub(super) fn local(&self, name: &str) -> Option<LocalId> {
        self.body.visible.get(name)?.last().copied()
    }

    /// Runs `read`, and then forgets the variables that it bound.
    pub(super) fn scoped<R>(&mut self, read: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.body.in_scope.len();
        let result = read(self);
        for name in self.body.in_scope.split_off(outer) {
            self.body.visible.entry(name).or_default().pop();
        }
        result
    }

    pub(super) fn block(&mut self, block: &syn::Block, label: Option<Name>) -> Expr {
        self.statements(&block.stmts, label)
    }

    pub(super) fn statements(&mut self, statements: &[Stmt], label: Option<Name>) -> Expr {
        let outer = self.context.scope;
        let mut block = Block {
            label,
            ..Block::default()
        };
        self.scoped(|builder| builder.append(statements, &mut block, true));
        self.context.scope = outer;
        Expr::Block(block)
    }

    /// Adds statements to a block; the last one as its value if they end it.
    fn append(&mut self, statements: &[Stmt], block: &mut Block, ends_block: bool) {
        self.declare_inner_items(statements);
        let is_built = |statement: &&Stmt| {
            !matches!(statement, Stmt::Item(_)) && !is_left_out(attributes(statement))
        };
        let mut statements = statements.iter().filter(is_built).peekable();
        while let Some(statement) = statements.next() {
            if is_conditional(attributes(statement)) {
                block.statements.push(Statement::Expr(Expr::Unreadable));
            }
            let is_last = ends_block && statements.peek().is_none();
            let (value, is_tail) = match statement {
                Stmt::Local(local) => {
                    block.statements.push(self.let_statement(local));
                    continue;
                }
                Stmt::Expr(value, semicolon) => (self.expr(value), semicolon.is_none()),
                Stmt::Macro(call) if declares_statics(&call.mac) => continue,
                Stmt::Macro(call)
                    if self.append_macro(
                        &call.mac,
                        block,
                        is_last && call.semi_token.is_none(),
                    ) =>
                {
                    continue;
                }
                Stmt::Macro(call) => (self.macro_expr(&call.mac), call.semi_token.is_none()),
                Stmt::Item(_) => continue,
            };
            match is_last && is_tail {
                true => *block.tail = value,
                false => block.statements.push(Statement::Expr(value)),
            }
        }
    }

    /// Adds a macro's statements to the caller's block, in which its variables then live.
    fn append_macro(&mut self, call: &syn::Macro, block: &mut Block, ends_block: bool) -> bool {
        let scope = self.expand(call, true, |builder, tokens| {
            let statements = syn::Block::parse_within.parse2(tokens).ok()?;
            builder.append(&statements, block, ends_block);
            Some(builder.context.scope)
        });
        self.context.scope = scope.unwrap_or(self.context.scope);
        scope.is_some()
    }

    fn declare_inner_items(&mut self, statements: &[Stmt]) {
        let declares = |statement: &&Stmt| match statement {
            Stmt::Macro(call) => declares_statics(&call.mac),
            other => matches!(other, Stmt::Item(_)),
        };
        let items: Vec<_> = statements.iter().filter(declares).collect();
        if !items.is_empty() {
            self.context.scope = self.scopes.add(Some(self.context.scope), true);
        }
        for item in items {
            match item {
                Stmt::Item(item) => self.declare(item.clone()),
                Stmt::Macro(call) => self.declare_macro_call(&call.mac),
                _ => {}
            }
        }
    }

    fn let_statement(&mut self, local: &syn::Local) -> Statement {
        let init = local.init.as_ref();
        let value = init.map(|init| self.expr(&init.expr));
        let otherwise = init
            .and_then(|init| init.diverge.as_ref())
            .map(|(_, block)| self.expr(block));
        let (pattern, ty) = self.typed_pattern(&local.pat);
        let at = self.at(local.let_token.span);
        Statement::Let {
            pattern,
            ty,
            value,
            otherwise,
            at,
        }
    }

    pub(super) fn typed_pattern(&mut self, pattern: &syn::Pat) -> (crate::program::Pattern, Ty) {
        match pattern {
            syn::Pat::Type(typed) => (self.pattern(&typed.pat), self.ty(&typed.ty)),
            other => (self.pattern(other), Ty::Unknown),
        }
    }
}

fn declares_statics(call: &syn::Macro) -> bool {
    matches!(&*last_name(&call.path), "thread_local" | "lazy_static")
}

fn attributes(statement: &Stmt) -> &[syn::Attribute] {
    use syn::Expr::*;
    match statement {
        Stmt::Local(local) => &local.attrs,
        Stmt::Macro(call) => &call.attrs,
        Stmt::Expr(Block(inner), _) => &inner.attrs,
        Stmt::Expr(Unsafe(inner), _) => &inner.attrs,
        Stmt::Expr(Call(inner), _) => &inner.attrs,
        Stmt::Expr(MethodCall(inner), _) => &inner.attrs,
        Stmt::Expr(If(inner), _) => &inner.attrs,
        Stmt::Expr(Match(inner), _) => &inner.attrs,
        Stmt::Expr(While(inner), _) => &inner.attrs,
        Stmt::Expr(ForLoop(inner), _) => &inner.attrs,
        Stmt::Expr(Loop(inner), _) => &inner.attrs,
        Stmt::Expr(Return(inner), _) => &inner.attrs,
        Stmt::Expr(Macro(inner), _) => &inner.attrs,
        _ => &[],
    }
}
