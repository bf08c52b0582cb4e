//! Macro calls in expressions, and what the standard library's macros mean.

use super::builder::Builder;
use super::syntax::last_name;
use crate::program::{Arm, Expr, Literal, Operator, Pattern};
use syn::Token;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;

impl Builder<'_> {
    pub(super) fn macro_expr(&mut self, call: &syn::Macro) -> Expr {
        let name = last_name(&call.path);
        let read = match self.macros.contains_key(&name) {
            true => self.expand(call, true, |builder, tokens| {
                let statements = syn::Block::parse_within.parse2(tokens).ok()?;
                Some(builder.statements(&statements, None))
            }),
            false => self.std_macro(&name, call),
        };
        read.unwrap_or_else(|| {
            self.mention_unexpanded(call);
            Expr::Unreadable
        })
    }

    fn std_macro(&mut self, name: &str, call: &syn::Macro) -> Option<Expr> {
        let at = self.at(call.bang_token.span);
        match name {
            "matches" => return self.matches(call),
            "stringify" | "concat" | "line" | "column" | "file" | "module_path" | "cfg" | "env" => {
                return Some(Expr::Literal(Literal::Other(at)));
            }
            _ => {}
        }
        let mut arguments = self.macro_arguments(call)?;
        let is_assertion = name.starts_with("assert") || name.starts_with("debug_assert");
        Some(match name.trim_start_matches("debug_") {
            "todo" | "unimplemented" => Expr::Unfinished,
            "panic" | "unreachable" => Expr::Panic,
            "vec" => Expr::Array(arguments),
            "dbg" => arguments.pop()?,
            "try" => Expr::Try(arguments.pop()?.into(), at),
            "addr_of" | "addr_of_mut" => {
                Expr::Address(Expr::Borrow(arguments.pop()?.into()).into())
            }
            "assert" => Expr::Assert(arguments.into_iter().next()?.into()),
            compare @ ("assert_eq" | "assert_ne") if is_assertion => {
                let operator = if compare == "assert_eq" {
                    Operator::Equal
                } else {
                    Operator::NotEqual
                };
                let mut sides = arguments
                    .into_iter()
                    .map(|side| Expr::Borrow(side.into()).into());
                Expr::Assert(Expr::Binary(operator, sides.next()?, sides.next()?).into())
            }
            "print" | "println" | "eprint" | "eprintln" | "format" | "format_args" | "write"
            | "writeln" | "trace" | "debug" | "info" | "warn" | "error" => Expr::Format(arguments),
            _ => Expr::Unreadable,
        })
    }

    /// The expressions between the commas, or on either side of `vec![a; n]`'s semicolon.
    fn macro_arguments(&mut self, call: &syn::Macro) -> Option<Vec<Expr>> {
        let commas = call.parse_body_with(Punctuated::<syn::Expr, Token![,]>::parse_terminated);
        let parsed: Vec<_> = match commas {
            Ok(list) => list.into_iter().collect(),
            Err(_) => {
                let list =
                    call.parse_body_with(Punctuated::<syn::Expr, Token![;]>::parse_terminated);
                list.ok()?.into_iter().collect()
            }
        };
        let read = |argument: &syn::Expr| match argument {
            syn::Expr::Assign(named) => self.expr(&named.right),
            other => self.expr(other),
        };
        Some(parsed.iter().map(read).collect())
    }

    fn matches(&mut self, call: &syn::Macro) -> Option<Expr> {
        let parts = |input: ParseStream| {
            let value: syn::Expr = input.parse()?;
            input.parse::<Token![,]>()?;
            let pattern = syn::Pat::parse_multi_with_leading_vert(input)?;
            let guard = match input.parse::<Option<Token![if]>>()? {
                Some(_) => Some(input.parse::<syn::Expr>()?),
                None => None,
            };
            input.parse::<Option<Token![,]>>()?;
            Ok((value, pattern, guard))
        };
        let (value, pattern, guard) = call.parse_body_with(parts).ok()?;
        let value = self.expr(&value);
        let answer = |answer| Expr::Literal(Literal::Bool(answer));
        let yes = self.scoped(|builder| Arm {
            pattern: builder.pattern(&pattern),
            guard: guard.map(|guard| builder.expr(&guard)),
            body: answer(true),
        });
        let no = Arm {
            pattern: Pattern::Wild,
            guard: None,
            body: answer(false),
        };
        Some(Expr::Match(
            value.into(),
            vec![yes, no],
            self.at(call.bang_token.span),
        ))
    }
}
