//! Reads the types and bodies of declared items.

use super::builder::{Body, Builder, Context, Undefined};
use super::syntax::{all, is_left_out, is_public, last_name, name_of, parameters};
use crate::program::{Expr, Field, FunctionId, Name, Pattern, Receiver, Target, Ty, TypeId};

impl Builder<'_> {
    pub(super) fn define_all(&mut self) {
        while let Some((context, item)) = self.undefined.pop_front() {
            self.context = context;
            self.body = Body::default();
            match item {
                Undefined::Function(id, signature, block) => {
                    self.define_function(id, &signature, &block)
                }
                Undefined::Global(id, ty, value) => {
                    self.program.globals[id].ty = self.ty(&ty);
                    self.program.globals[id].value = self.expr(&value);
                    self.program.globals[id].mentions = std::mem::take(&mut self.body.mentions);
                }
                Undefined::Type(id, fields, variants) => self.define_type(id, &fields, &variants),
                Undefined::Impl(block) => self.define_impl(*block),
                Undefined::Trait(item) => self.define_trait(*item),
            }
        }
        self.context = Context::default();
    }

    fn define_type(&mut self, id: TypeId, fields: &syn::Fields, variants: &[syn::Variant]) {
        self.context.type_parameters = self.program.types[id].parameters.clone();
        self.context.self_type = Some((Target::Type(id), Ty::Own(id, [].into())));
        for (index, field) in fields
            .iter()
            .filter(|field| !is_left_out(&field.attrs))
            .enumerate()
        {
            let field = Field {
                name: field
                    .ident
                    .as_ref()
                    .map_or_else(|| index.to_string().into(), name_of),
                ty: self.ty(&field.ty),
                is_public: is_public(&field.vis),
                owns_condvar: matches!(&field.ty, syn::Type::Path(ty) if &*last_name(&ty.path) == "Condvar"),
            };
            self.program.types[id].fields.push(field);
        }
        for field in variants.iter().flat_map(|variant| &variant.fields) {
            self.ty(&field.ty);
        }
        self.program.types[id].mentions = std::mem::take(&mut self.body.mentions);
    }

    fn define_impl(&mut self, block: syn::ItemImpl) {
        self.context.type_parameters = parameters(&block.generics);
        self.context.self_type = Some((self.type_target(&block.self_ty), self.ty(&block.self_ty)));
        let of_trait = block.trait_.map(|(path, _)| last_name(&path));
        self.define_impl_items(block.items, &of_trait);
    }

    fn define_impl_items(&mut self, items: Vec<syn::ImplItem>, of_trait: &Option<Name>) {
        let owner = match self.context.self_type {
            Some((_, Ty::Own(id, _))) => Some(id),
            _ => None,
        };
        for item in items {
            match item {
                syn::ImplItem::Fn(item) if !is_left_out(&item.attrs) => {
                    let id = self.add_function(&item.sig, &item.vis);
                    self.program.functions[id].owner = owner;
                    self.program.functions[id].of_trait = of_trait.clone();
                    if let Some(owner) = owner {
                        self.program.types[owner].methods.push(id);
                    }
                    self.defer(Undefined::Function(id, item.sig.into(), item.block.into()));
                }
                syn::ImplItem::Const(item) if !is_left_out(&item.attrs) => {
                    let id = self.add_global(&item.ident, item.ty.into(), item.expr.into());
                    if let Some(owner) = owner {
                        self.program.types[owner].constants.push(id);
                    }
                }
                // An associated type is a way to hold a field's type at one remove.
                syn::ImplItem::Type(item) if !is_left_out(&item.attrs) => {
                    self.body.mentions.clear();
                    self.ty(&item.ty);
                    if let Some(owner) = owner {
                        self.program.types[owner]
                            .mentions
                            .append(&mut self.body.mentions);
                    }
                }
                syn::ImplItem::Macro(item) if !is_left_out(&item.attrs) => {
                    let defined = self.expand(&item.mac, false, |builder, tokens| {
                        builder.define_impl_items(all(tokens)?, of_trait);
                        Some(())
                    });
                    self.program.has_gaps |= defined.is_none();
                }
                _ => {}
            }
        }
    }

    fn define_trait(&mut self, item: syn::ItemTrait) {
        self.context.type_parameters = parameters(&item.generics);
        self.context.type_parameters.push("Self".into());
        self.context.self_type = None;
        for member in item.items {
            if let syn::TraitItem::Fn(member) = member
                && !is_left_out(&member.attrs)
                && let Some(block) = member.default
            {
                let id = self.add_function(&member.sig, &item.vis);
                self.program.functions[id].of_trait = Some(name_of(&item.ident));
                self.defer(Undefined::Function(id, member.sig.into(), block.into()));
            }
        }
    }

    fn define_function(&mut self, id: FunctionId, signature: &syn::Signature, block: &syn::Block) {
        self.context
            .type_parameters
            .extend(parameters(&signature.generics));
        let mut inputs = Vec::new();
        for input in &signature.inputs {
            match input {
                syn::FnArg::Receiver(receiver) => {
                    self.program.functions[id].receiver = Some(receiver_of(&receiver.kind));
                    let pattern = Pattern::Bind {
                        local: self.bind("self".into()),
                        by_ref: false,
                        inner: Pattern::Wild.into(),
                    };
                    let ty = self.context.self_type.clone().map(|(_, ty)| ty);
                    inputs.push((pattern, ty.unwrap_or_default()));
                }
                syn::FnArg::Typed(input) if is_left_out(&input.attrs) => {}
                syn::FnArg::Typed(input) => {
                    inputs.push((self.pattern(&input.pat), self.ty(&input.ty)))
                }
            }
        }
        if let syn::ReturnType::Type(_, output) = &signature.output {
            self.ty(output);
        }
        let body = self.block(block, None);
        let function = &mut self.program.functions[id];
        function.last_line =
            (block.brace_token.span.close().end().line as u32).max(function.at.line);
        function.parameters = inputs;
        function.body = if signature.asyncness.is_some() {
            Expr::Unreadable
        } else {
            body
        };
        function.mentions = std::mem::take(&mut self.body.mentions);
    }
}

fn receiver_of(kind: &syn::ReceiverKind) -> Receiver {
    match kind {
        syn::ReceiverKind::Value => Receiver::Owned,
        syn::ReceiverKind::Reference(_, _, Some(_)) => Receiver::Exclusive,
        syn::ReceiverKind::Typed(_, ty) => match &**ty {
            syn::Type::Reference(reference) if reference.mutability.is_some() => {
                Receiver::Exclusive
            }
            syn::Type::Path(ty) if &*last_name(&ty.path) != "Arc" => Receiver::Owned,
            _ => Receiver::Shared,
        },
        _ => Receiver::Shared,
    }
}
