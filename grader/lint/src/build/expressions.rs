//! Reads expressions.

use super::builder::Builder;
use super::patterns::member_name;
use super::scopes::Namespace;
use super::syntax::{is_left_out, name_of};
use crate::program::{Arm, Closure, Expr, Literal, Mention, Name, Operator, Target, Ty};
use proc_macro2::Span;
use syn::BinOp;
use syn::spanned::Spanned;

const ORDERINGS: [&str; 5] = ["Relaxed", "Acquire", "Release", "AcqRel", "SeqCst"];

impl Builder<'_> {
    pub(super) fn expr(&mut self, expr: &syn::Expr) -> Expr {
        use syn::Expr as Syn;
        match expr {
            Syn::Lit(e) => self.literal(&e.lit),
            Syn::Path(e) => self.path_expr(e),
            Syn::Paren(e) => self.expr(&e.expr),
            Syn::Group(e) => self.expr(&e.expr),
            Syn::Field(e) => Expr::Field(
                self.boxed(&e.base),
                member_name(&e.member),
                self.at(e.member.span()),
            ),
            Syn::Index(e) => Expr::Index(
                self.boxed(&e.expr),
                self.boxed(&e.index),
                self.at(e.bracket_token.span.open()),
            ),
            Syn::Reference(e) if e.mutability.is_some() => Expr::BorrowMut(self.boxed(&e.expr)),
            Syn::Reference(e) => Expr::Borrow(self.boxed(&e.expr)),
            Syn::RawAddr(e) => Expr::Address(Expr::Borrow(self.boxed(&e.expr)).into()),
            Syn::Unary(e) => self.unary(e),
            Syn::Cast(e) => match self.ty(&e.ty) {
                Ty::Pointer(_) => Expr::Address(self.boxed(&e.expr)),
                _ => Expr::Cast(self.boxed(&e.expr)),
            },
            Syn::Binary(e) => self.binary(e),
            Syn::Assign(e) => Expr::Assign(
                self.boxed(&e.left),
                None,
                self.boxed(&e.right),
                self.at(e.eq_token.span),
            ),
            Syn::Call(e) => self.call(e),
            Syn::MethodCall(e) => self.method_call(e),
            Syn::Tuple(e) if e.elems.is_empty() => Expr::Unit,
            Syn::Infer(_) => Expr::Unit,
            Syn::Tuple(e) => Expr::Tuple(self.list(&e.elems)),
            Syn::Array(e) => Expr::Array(self.list(&e.elems)),
            Syn::Repeat(e) => Expr::Array(vec![self.expr(&e.expr), self.expr(&e.len)]),
            Syn::Struct(e) => self.struct_expr(e),
            Syn::Range(e) => {
                let start = e.start.as_ref().map(|start| self.boxed(start));
                Expr::Range(start, e.end.as_ref().map(|end| self.boxed(end)))
            }
            Syn::Closure(e) => self.closure(e),
            Syn::Block(e) => self.block(&e.block, label(&e.label)),
            Syn::Unsafe(e) => self.block(&e.block, None),
            Syn::Const(e) => self.block(&e.block, None),
            Syn::Macro(e) => self.macro_expr(&e.mac),
            Syn::Try(e) => Expr::Try(self.boxed(&e.expr), self.at(e.question_token.span)),
            other => self.control_flow(other),
        }
    }

    fn control_flow(&mut self, expr: &syn::Expr) -> Expr {
        use syn::Expr as Syn;
        let target =
            |label: &Option<syn::Lifetime>| label.as_ref().map(|label| name_of(&label.ident));
        match expr {
            Syn::If(e) => {
                let (test, then) = self.scoped(|builder| {
                    (builder.boxed(&e.cond), builder.block(&e.then_branch, None))
                });
                let otherwise = self.optional(e.else_branch.as_ref().map(|(_, branch)| &**branch));
                Expr::If(test, then.into(), otherwise, self.at(e.if_token.span))
            }
            Syn::Let(e) => {
                let value = self.boxed(&e.expr);
                Expr::Let(self.pattern(&e.pat), value, self.at(e.let_token.span))
            }
            Syn::Match(e) => {
                let value = self.boxed(&e.expr);
                let arms = e.arms.iter().filter(|arm| !is_left_out(&arm.attrs));
                let arms = arms
                    .map(|arm| self.scoped(|builder| builder.arm(arm)))
                    .collect();
                Expr::Match(value, arms, self.at(e.match_token.span))
            }
            Syn::Loop(e) => Expr::Loop(
                label(&e.label),
                self.block(&e.body, None).into(),
                self.at(e.loop_token.span),
            ),
            Syn::While(e) => {
                let at = self.at(e.while_token.span);
                let (test, body) =
                    self.scoped(|builder| (builder.boxed(&e.cond), builder.block(&e.body, None)));
                let leave = Expr::Break(None, Box::default());
                Expr::Loop(
                    label(&e.label),
                    Expr::If(test, body.into(), leave.into(), at).into(),
                    at,
                )
            }
            Syn::ForLoop(e) => {
                let over = self.boxed(&e.expr);
                let (pattern, body) =
                    self.scoped(|builder| (builder.pattern(&e.pat), builder.block(&e.body, None)));
                Expr::For(
                    label(&e.label),
                    pattern,
                    over,
                    body.into(),
                    self.at(e.for_token.span),
                )
            }
            Syn::Break(e) => Expr::Break(target(&e.label), self.optional(e.expr.as_deref())),
            Syn::Continue(e) => Expr::Continue(target(&e.label)),
            Syn::Return(e) => Expr::Return(self.optional(e.expr.as_deref())),
            // These are read for what they mention.
            Syn::Async(e) => {
                self.block(&e.block, None);
                Expr::Unreadable
            }
            Syn::Await(e) => {
                self.expr(&e.base);
                Expr::Unreadable
            }
            _ => Expr::Unreadable,
        }
    }

    fn boxed(&mut self, expr: &syn::Expr) -> Box<Expr> {
        self.expr(expr).into()
    }

    fn optional(&mut self, expr: Option<&syn::Expr>) -> Box<Expr> {
        expr.map(|expr| self.boxed(expr)).unwrap_or_default()
    }

    fn list<'e>(&mut self, exprs: impl IntoIterator<Item = &'e syn::Expr>) -> Vec<Expr> {
        exprs.into_iter().map(|expr| self.expr(expr)).collect()
    }

    pub(super) fn literal(&mut self, literal: &syn::Lit) -> Expr {
        let known = match literal {
            syn::Lit::Bool(truth) => Some(Literal::Bool(truth.value)),
            syn::Lit::Int(number) => number.base10_parse().ok().map(Literal::Int),
            _ => None,
        };
        Expr::Literal(known.unwrap_or_else(|| Literal::Other(self.at(literal.span()))))
    }

    fn path_expr(&mut self, expr: &syn::ExprPath) -> Expr {
        if let Some(ident) = expr.path.get_ident().filter(|_| expr.qself.is_none())
            && let Some(local) = self.local(&name_of(ident))
        {
            self.body.used_locals.push(local);
            return Expr::Local(local, self.at(ident.span()));
        }
        let (target, at) = self.path(&expr.qself, &expr.path, Namespace::Values);
        Expr::Path(target, at)
    }

    fn unary(&mut self, expr: &syn::ExprUnary) -> Expr {
        let operand = self.boxed(&expr.expr);
        match (expr.op, *operand) {
            (syn::UnOp::Deref(star), operand) => Expr::Deref(operand.into(), self.at(star.span)),
            (syn::UnOp::Not(_), operand) => Expr::Not(operand.into()),
            (_, Expr::Literal(Literal::Int(number))) => {
                Expr::Literal(Literal::Int(number.wrapping_neg()))
            }
            (_, operand) => Expr::Binary(
                Operator::Subtract,
                Expr::Literal(Literal::Int(0)).into(),
                operand.into(),
            ),
        }
    }

    fn binary(&mut self, expr: &syn::ExprBinary) -> Expr {
        let (left, right) = (self.boxed(&expr.left), self.boxed(&expr.right));
        let span: Span = expr.op.span();
        let (operator, assigns) = match expr.op {
            BinOp::And(_) => return Expr::And(left, right, self.at(span)),
            BinOp::Or(_) => return Expr::Or(left, right, self.at(span)),
            BinOp::Eq(_) => (Operator::Equal, false),
            BinOp::Ne(_) => (Operator::NotEqual, false),
            BinOp::Lt(_) => (Operator::Less, false),
            BinOp::Le(_) => (Operator::LessOrEqual, false),
            BinOp::Gt(_) => (Operator::Greater, false),
            BinOp::Ge(_) => (Operator::GreaterOrEqual, false),
            BinOp::Add(_) => (Operator::Add, false),
            BinOp::Sub(_) => (Operator::Subtract, false),
            BinOp::Mul(_) => (Operator::Other("*"), false),
            BinOp::Div(_) => (Operator::Other("/"), false),
            BinOp::Rem(_) => (Operator::Other("%"), false),
            BinOp::BitAnd(_) => (Operator::Other("&"), false),
            BinOp::BitOr(_) => (Operator::Other("|"), false),
            BinOp::BitXor(_) => (Operator::Other("^"), false),
            BinOp::Shl(_) => (Operator::Other("<<"), false),
            BinOp::Shr(_) => (Operator::Other(">>"), false),
            BinOp::AddAssign(_) => (Operator::Add, true),
            BinOp::SubAssign(_) => (Operator::Subtract, true),
            _ => (Operator::Other("="), true),
        };
        match assigns {
            true => Expr::Assign(left, Some(operator), right, self.at(span)),
            false => Expr::Binary(operator, left, right),
        }
    }

    fn call(&mut self, call: &syn::ExprCall) -> Expr {
        let callee = self.boxed(&call.func);
        let at = match *callee {
            Expr::Path(_, at) | Expr::Local(_, at) => at,
            _ => self.at(call.paren_token.span.open()),
        };
        Expr::Call(callee, self.list(&call.args), at)
    }

    fn method_call(&mut self, call: &syn::ExprMethodCall) -> Expr {
        let (receiver, arguments) = (self.boxed(&call.receiver), self.list(&call.args));
        let (name, at) = (name_of(&call.method), self.at(call.method.span()));
        if let Some(turbofish) = &call.turbofish {
            self.angle_bracketed(turbofish);
        }
        let takes_ordering = matches!(
            arguments.last(),
            Some(Expr::Path(Target::External(path), _)) if ORDERINGS.contains(&&*path[path.len() - 1])
        );
        self.body.mentions.push(Mention::Method {
            name: name.clone(),
            arguments: arguments.len(),
            takes_ordering,
            at,
        });
        Expr::Method(receiver, name, arguments, at)
    }

    fn struct_expr(&mut self, expr: &syn::ExprStruct) -> Expr {
        let (target, _) = self.path(&expr.qself, &expr.path, Namespace::Types);
        let mut fields: Vec<(Name, Expr)> = (expr.fields.iter())
            .filter(|field| !is_left_out(&field.attrs))
            .map(|field| (member_name(&field.member), self.expr(&field.expr)))
            .collect();
        fields.extend(
            expr.rest
                .as_ref()
                .map(|rest| ("..".into(), self.expr(rest))),
        );
        Expr::Struct(target, fields)
    }

    fn closure(&mut self, closure: &syn::ExprClosure) -> Expr {
        let (first_local, first_use) = (self.body.local_count, self.body.used_locals.len());
        let first_mention = self.body.mentions.len();
        let (parameters, body) = self.scoped(|builder| {
            let parameters = closure
                .inputs
                .iter()
                .map(|input| builder.typed_pattern(input))
                .collect();
            (parameters, builder.expr(&closure.body))
        });
        let mut captures = self.body.used_locals.split_off(first_use);
        captures.retain(|&local| local < first_local);
        captures.sort_unstable();
        captures.dedup();
        self.body.used_locals.extend(&captures);
        Expr::Closure(
            Closure {
                parameters,
                body,
                is_move: closure.capture.is_some(),
                captures,
                mentions: self.body.mentions[first_mention..].to_vec(),
            }
            .into(),
        )
    }

    fn arm(&mut self, arm: &syn::Arm) -> Arm {
        let (pattern, guard) = match &arm.pat {
            syn::Pat::Guard(guarded) => (&*guarded.pat, Some(&guarded.guard)),
            plain => (plain, None),
        };
        Arm {
            pattern: self.pattern(pattern),
            guard: guard.map(|guard| self.expr(guard)),
            body: self.expr(&arm.body),
        }
    }
}

fn label(label: &Option<syn::Label>) -> Option<Name> {
    label.as_ref().map(|label| name_of(&label.name.ident))
}
