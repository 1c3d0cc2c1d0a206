//! Code that is compiled once, for a host to call many times.

use porkchop_ir::{Diagnostic, FunctionId, Language, NoFiles, Source};
use porkchop_prelude::{Any, program};
use porkchop_syntax::{Environment, Form, Parsed, Porkchop, Unit, ast};

use crate::compile_cost::CompileCost;
use crate::executable::{Executable, on_compiler_stack};
use crate::flow::Settings;

/// Whether code counts its steps and looks at the cancel flag. That costs a little in each call and turn of a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metering {
    Off,
    On,
}

/// The functions of a compiled script, as function values. Each keeps the code alive, and is called with
/// [`call`](crate::call), or as the prelude's `Func` of its type.
#[derive(Clone)]
pub struct Script {
    /// Runs the script's own lines. Its parameters are the environment's variables.
    pub entry: Any,
    /// What its outermost scope defines, in order. Of two equal names the later wins.
    pub functions: Vec<(String, Any)>,
}

impl Script {
    /// Compiles Porkchop. `externals` has a value for each of the environment's functions. It may be called on a stack
    /// of any size.
    ///
    /// # Panics
    /// If one of those values is missing, or has another type than the environment says.
    pub fn compile(
        source: &Source,
        environment: &Environment,
        externals: &[Any],
        metering: Metering,
    ) -> Result<Self, Vec<Diagnostic>> {
        Self::compile_as(&mut source.clone(), &Porkchop, environment, externals, metering)
    }

    /// As [`Script::compile`], for any language. It reads no other file.
    pub fn compile_as(
        source: &mut Source,
        language: &dyn Language,
        environment: &Environment,
        externals: &[Any],
        metering: Metering,
    ) -> Result<Self, Vec<Diagnostic>> {
        let settings = Settings { metered: metering == Metering::On, ..Settings::default() };
        Ok(Self::compile_with(source, language, environment, externals, settings, None, |_| ())?.0)
    }

    /// Lets `adapt` change the checked code first, and gives what that returned.
    pub(crate) fn compile_with<T: Send>(
        source: &mut Source,
        language: &dyn Language,
        environment: &Environment,
        externals: &[Any],
        mut settings: Settings,
        cost: Option<&CompileCost>,
        adapt: impl FnOnce(&mut Unit) -> T + Send,
    ) -> Result<(Self, T), Vec<Diagnostic>> {
        let compile = || {
            let mut unit = language.compile_in(source, environment, &mut NoFiles)?;
            let adapted = adapt(&mut unit);
            let escapes = porkchop_ir::reduce::code_may_escape(&unit.program);
            Ok::<_, Vec<Diagnostic>>((
                Executable::from_program(&unit.program, source)?,
                unit.functions,
                escapes,
                adapted,
            ))
        };
        let compiled = on_compiler_stack(|| if let Some(cost) = cost { cost.watch(compile) } else { compile() });
        cost.into_iter().for_each(CompileCost::settle);
        let (executable, names, escapes, adapted) = compiled?;
        settings.metered |= escapes && !program::is_running();
        let loaded = executable.load(externals, settings);
        let value = |(name, id): (String, FunctionId)| (name, loaded.function(id));
        Ok((Self { entry: loaded.entry(), functions: names.into_iter().map(value).collect() }, adapted))
    }

    pub fn function(&self, name: &str) -> Option<&Any> {
        self.functions.iter().rev().find(|(other, _)| other == name).map(|(_, value)| value)
    }
}

/// The lines of a file that is one block, each in its old place. Compiled as lines, its functions are outermost.
pub fn without_outer_braces(file: &Source) -> Option<Source> {
    let block = on_compiler_stack(|| {
        let Parsed { tree, errors, .. } = porkchop_syntax::parse(file, Form::Expression);
        (errors.is_empty() && matches!(tree.kind, ast::ExprKind::Block(_))).then(|| tree.span.range())
    })?;
    let mut text = file.text().to_owned();
    if !text[block.clone()].starts_with('{') {
        return None;
    }
    text.replace_range(block.start..block.start + 1, " ");
    text.replace_range(block.end - 1..block.end, " ");
    Some(Source::new(file.name(), text))
}
