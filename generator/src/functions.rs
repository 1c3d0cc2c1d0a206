//! Definitions, lambdas, bindings, calls and `eval`.

use crate::Writer;
use crate::scope::{Exit, Frame, Function, Variable};
use crate::types::{Type, listed};

impl Writer {
    pub(crate) fn definition(&mut self, depth: usize) -> String {
        let mut parameters: Vec<Type> = (0..self.rng.usize(..4)).map(|_| self.some_type()).collect();
        let mut result = self.some_type();
        if self.one_in(3) {
            result =
                self.type_where(|it| matches!(it, Type::Iterator(_))).unwrap_or(Type::Iterator(Box::new(Type::Int)));
            self.palette.push(result.clone());
            parameters.extend(self.one_in(2).then(|| result.clone()));
        }
        let is_fuelled = self.frame().is_fuelled && !self.one_in(3);
        let function = Function { name: self.name(), parameters, result, is_fuelled };
        // From here on the name means this function. Only one with fuel may call itself.
        let name = function.name.clone();
        let unusable =
            Function { parameters: vec![Type::Tuple(Vec::new())], result: Type::Tuple(Vec::new()), ..function.clone() };
        self.frame().functions.push(if is_fuelled { function.clone() } else { unusable });
        let fuel = is_fuelled.then(|| "fuel: [int]".to_owned());
        let (parameters, body) = self.body(Vec::new(), &function.parameters, &function.result, is_fuelled, depth);
        let head = format!(
            "fn {name}({}): {}",
            listed(&fuel.into_iter().chain(parameters).collect::<Vec<_>>()),
            function.result
        );
        self.frame().functions.push(function);
        if self.one_in(8) { format!("{head}\n{head} {body}") } else { format!("{head} {body}") }
    }

    pub(crate) fn lambda(&mut self, parameters: &[Type], result: &Type, depth: usize) -> String {
        let is_fuelled = self.frame().is_fuelled && depth > 0 && self.one_in(2);
        let mut captures = self.visible_variables();
        self.rng.shuffle(&mut captures);
        captures.truncate(self.rng.usize(..3));
        let names: Vec<String> =
            captures.iter().map(|it| it.name.clone()).chain(is_fuelled.then(|| "fuel".to_owned())).collect();
        let (parameters, body) = self.body(captures, parameters, result, is_fuelled, depth);
        format!("($ {} ({}): {result} {body})", listed(&names), listed(&parameters))
    }

    /// Gives the parameters as written, and what follows the result type.
    fn body(
        &mut self,
        mut variables: Vec<Variable>,
        parameters: &[Type],
        result: &Type,
        is_fuelled: bool,
        depth: usize,
    ) -> (Vec<String>, String) {
        let mut written = Vec::new();
        for ty in parameters {
            let name = self.name();
            let is_ignored = *ty == Type::None && self.one_in(2);
            written.push(if is_ignored { "_".to_owned() } else { format!("{name}: {ty}") });
            variables.extend((!is_ignored).then(|| Variable { name, ty: ty.clone() }));
        }
        let item = result.element().filter(|_| matches!(result, Type::Iterator(_)) && !self.one_in(5));
        // A generator's lines make values that may hold more generators, whatever is left of the budget.
        let item = item.filter(|_| self.frames.len() < 8);
        self.frames.push(Frame::new(
            item.clone().map_or(Exit::Return(result.clone()), Exit::Yield),
            is_fuelled,
            variables,
        ));
        let body = match item {
            Some(item) => {
                let stop = if is_fuelled { "if --fuel[0] < 0 { yield break }\n" } else { "" };
                let line = |this: &mut Self| {
                    this.yielded(&item, depth).filter(|_| this.one_in(3)).unwrap_or_else(|| this.statement(depth))
                };
                format!("yield {{\n{stop}{}\n}}", self.repeat(1..5, line).join("\n"))
            }
            None if is_fuelled => {
                let (base, spent) = self.scoped(|this| (this.rarely(0), this.leaf(result)));
                let base = if self.one_in(2) { format!("if {base} {{ return {spent} }}\n") } else { String::new() };
                format!(
                    "= {{\n{base}if --fuel[0] < 0 {{ return {spent} }}\n{}\n}}",
                    self.block(depth, 0..4, Some(result))
                )
            }
            None if depth == 0 => format!("= {}", self.leaf(result)),
            None => format!("= {}", self.block(depth, 0..3, Some(result))),
        };
        self.frames.pop();
        (written, body)
    }

    pub(crate) fn call(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let frame = self.frame();
        if !frame.is_fuelled {
            frame.calls_left = frame.calls_left.checked_sub(1).filter(|_| frame.loops == 0)?;
        } else if self.one_in(3)
            && let Some(Type::Function(parameters, result)) =
                self.type_where(|it| matches!(it, Type::Function(_, result) if **result == *ty))
        {
            let function = Type::Function(parameters.clone(), result);
            return Some(self.unsure(|this| {
                format!("{}({})", this.expression(&function, depth), this.arguments(&parameters, depth))
            }));
        }
        let function = self.function_where(|it| it.result == *ty)?;
        let (name, arguments) = (&function.name, self.passed(&function, function.parameters.len(), depth));
        Some(match (&arguments[..], self.rng.usize(..5)) {
            ([first, rest @ ..], 0) => format!("({first}).{name}({})", listed(rest)),
            ([first, second], 1) => format!("({first} {name} {second})"),
            ([first, rest @ ..], 2) => format!("{name}$({first})({})", listed(rest)),
            _ => format!("{name}({})", listed(&arguments)),
        })
    }

    /// The first `count` arguments, after the fuel.
    fn passed(&mut self, function: &Function, count: usize, depth: usize) -> Vec<String> {
        let fuel = function.is_fuelled.then(|| "fuel".to_owned());
        let argument = |ty| {
            let ty = if self.one_in(4) { self.assignable_to(ty) } else { Type::clone(ty) };
            self.unsure(|this| this.expression(&ty, depth))
        };
        fuel.into_iter().chain(function.parameters[..count].iter().map(argument)).collect()
    }

    /// A function value that is made by binding.
    pub(crate) fn bound(&mut self, parameters: &[Type], result: &Type, depth: usize) -> Option<String> {
        if let Some(function) = self.function_where(|it| it.result == *result && it.parameters.ends_with(parameters)) {
            let arguments = self.passed(&function, function.parameters.len() - parameters.len(), depth);
            return Some(format!("{}$({})", function.name, listed(&arguments)));
        }
        match (parameters, result) {
            ([Type::String], Type::None) => return Some("print".to_owned()),
            ([Type::Int], Type::Int) => return Some("note".to_owned()),
            _ => {}
        }
        let first = self.some_type();
        let wider =
            Type::Function([first.clone()].into_iter().chain(parameters.to_vec()).collect(), Box::new(result.clone()));
        let (name, function) = (self.unique_name(), self.scoped(|this| this.literal(&wider, depth)));
        Some(format!("{{ let {name} = {function}; {name}$({}) }}", self.scoped(|this| this.expression(&first, depth))))
    }

    /// Hands some variables to a nested program, which sees nothing else.
    pub(crate) fn evaluated(&mut self, ty: &Type, depth: usize) -> Option<String> {
        if !self.features.eval || !self.frame().is_fuelled || ty.is_private() {
            return None;
        }
        let shared: Vec<Variable> = (0..2).filter_map(|_| self.variable_where(|ty| !ty.is_private())).collect();
        let names: Vec<&str> = ["fuel", "_"].into_iter().chain(shared.iter().map(|it| it.name.as_str())).collect();
        let types: Vec<Type> =
            [Type::list(&Type::Int), Type::None].into_iter().chain(shared.iter().map(|it| it.ty.clone())).collect();
        let outer = std::mem::replace(&mut self.frames, vec![Frame::new(Exit::Neither, true, shared.clone())]);
        let (palette, was_in_eval) = (self.palette.clone(), std::mem::replace(&mut self.is_in_eval, true));
        self.palette.retain(|ty| !ty.is_private());
        let body = self.block(depth, 0..3, Some(ty));
        (self.frames, self.is_in_eval) = (outer, was_in_eval);
        if self.features.extended {
            self.palette = palette;
        }
        let (names, (_, helpers)) = (listed(&names), crate::PREAMBLE.split_once('\n')?);
        let source = format!("{{\n{helpers}let ({names}) = context as {}\n{body}\n}}", Type::Tuple(types));
        let escaped = source.replace('\\', "\\\\").replace('"', "\\\"").replace('$', "\\$").replace('\n', "\\n");
        Some(format!("(eval(({names}) as any, \"{escaped}\") as {ty})"))
    }
}
