//! Calls of the host's functions, and the functions through which the host calls a script's own.

use porkchop_dynamic::build::{self, Frame};
use porkchop_dynamic::{Export, Expr, HostOp, Role, Variable};
use porkchop_ir::{self as ir, Signature};

use super::crossing::{Form, on_host};
use super::dispatch::Target;
use super::expressions::Held;
use super::statements::Body;
use super::{Generated, Translator, wrong_count};
use crate::ast::{self, Type, Word};

impl<'a> Translator<'a> {
    /// A member of a host's type has a name that no call can spell.
    pub(super) fn offer(&mut self, functions: &'a [(String, Signature)]) {
        let numbered = functions.iter().enumerate().filter(|(_, (name, _))| !name.contains(['.', ':']));
        self.offered = numbered.map(|(number, (name, signature))| (&**name, (number, signature))).collect();
    }

    /// One for each function that is in no `impl`, in the order of the file.
    pub(super) fn exports(&mut self) -> Vec<Export> {
        let mut functions: Vec<_> = self.program.declarations.functions.values().collect();
        functions.sort_by_key(|function| (function.name.span, &function.name.name));
        let export = |function: &std::rc::Rc<ast::Function>| {
            let (Word { name, span }, mut frame) = (function.name.clone(), Frame::default());
            let given: Vec<_> = function.parameters.iter().map(|_| frame.parameter(Variable::temporary(""))).collect();
            let (mut held, mut parameters, mut arguments) = (Vec::new(), Vec::new(), Vec::new());
            for (variable, (parameter, ty)) in given.into_iter().zip(&function.parameters) {
                let (form, what) = (Form::written(ty), format!("the argument `{}` of `{name}`", parameter.name));
                let value = on_host(HostOp::FromAny(form.ty()), [build::read(variable, span)], span);
                parameters.push(form.ty());
                let value = self.call(Generated::FromHost(form), [value, build::string(what, span)], span);
                arguments.push(frame.hold(&parameter.name, value, &mut held));
            }
            let form = Form::written(function.result.as_ref().unwrap_or(&Type::None));
            let (result, what) = (form.ty(), build::string(format!("the result of `{name}`"), span));
            let value = self.call_own(function, arguments, Target::Copy, span);
            let value = self.call(Generated::ToHost(form), [value, what], span);
            let body = build::with(held, on_host(HostOp::ToAny(result.clone()), [value], span));
            let function = self.builder.add(frame.finish(Some(&name), Role::Own, body));
            Export { name: name.to_string(), signature: Signature { parameters, result }, function }
        };
        functions.into_iter().map(export).collect()
    }
}

impl Body<'_, '_> {
    pub(super) fn call_host(
        &mut self,
        name: &Word,
        number: usize,
        signature: &Signature,
        arguments: &[ast::Expr],
    ) -> Expr {
        let (mut held, Word { name, span }) = (Held::default(), name.clone());
        let values = self.hold(&Vec::from_iter(arguments), |_| false, &mut held);
        // A function that never returns has no result to convert.
        let result = if signature.result == ir::Type::Never { &ir::Type::None } else { &signature.result };
        let forms: Result<Vec<_>, _> =
            signature.parameters.iter().chain([result]).map(|ty| Form::of(ty, &mut self.all.host_types)).collect();
        let call = match forms {
            Err(lacking) => {
                let message = format!("`{name}` takes or gives {lacking}, which nablo lacks");
                self.mistake(&message, "numbers, bools, strings, `none` and arrays cross to the host's functions", span)
            }
            Ok(_) if values.len() != signature.parameters.len() => {
                let (message, help) = wrong_count(&name, signature.parameters.len(), values.len());
                self.mistake(&message, help, span)
            }
            Ok(forms) => {
                let mut converted = Vec::new();
                for (index, (value, form)) in values.into_iter().zip(&forms).enumerate() {
                    let what = build::string(format!("argument {} of `{name}`", index + 1), span);
                    converted.push(self.all.call(Generated::ToHost(form.clone()), [value, what], span));
                }
                // The host only mentions its named types, where the forms have their definitions.
                let mut parameters: Vec<_> = forms.iter().map(Form::ty).collect();
                let result =
                    parameters.pop().filter(|_| signature.result != ir::Type::Never).unwrap_or(ir::Type::Never);
                let call =
                    on_host(HostOp::Call(number, name.to_string(), Signature { parameters, result }), converted, span);
                let what = build::string(format!("the result of `{name}`"), span);
                self.all.call(Generated::FromHost(forms[forms.len() - 1].clone()), [call, what], span)
            }
        };
        build::with(held.0, call)
    }
}
