//! Calls whose values are made to fit the function: for a `Serde`, or in a language whose signatures are loose.

use std::rc::Rc;
use std::sync::Arc;

use porkchop_ir::Signature;
use porkchop_prelude::types::Type;
use porkchop_prelude::value::Value as Native;
use porkchop_prelude::{Any, At, Func};

use crate::context::Context;
use crate::convert::leave_any;
use crate::program::Compiled;
use crate::{Arguments, FromValue, Result, loose};

#[derive(Clone)]
pub(crate) struct Adapter {
    signature: Arc<Signature>,
    /// It keeps the definitions of the signature's types.
    compiled: Arc<Compiled>,
}

impl Adapter {
    /// Is absent if a call with these types needs none.
    pub(crate) fn of<A: Arguments, R: FromValue>(
        compiled: &Arc<Compiled>,
        name: Option<&str>,
        ty: &Type,
    ) -> Option<Self> {
        let is_same = || ty == <Func<A::Natives, R::Native> as Native>::TYPE;
        let takes_any = || matches!(ty, Type::Func(parameters, _) if parameters.iter().any(Type::is_cyclic));
        let is_needed = R::ADAPTS || A::ADAPT.contains(&true) || compiled.is_loose && (!is_same() || takes_any());
        is_needed
            .then(|| Some(Self { signature: compiled.code.signature(name)?.clone(), compiled: compiled.clone() }))?
    }

    #[inline(never)]
    pub(crate) fn call<R: FromValue>(
        &self,
        context: &Rc<Context>,
        function: &Any,
        arguments: impl Arguments,
    ) -> Result<R> {
        context.enter(|| self.call_inside(function, arguments))?
    }

    fn call_inside<R: FromValue>(&self, function: &Any, arguments: impl Arguments) -> Result<R> {
        let mut arguments = arguments.into_values_for(&self.signature.parameters)?;
        if let (true, Type::Func(parameters, _)) = (self.compiled.is_loose, function.ty()) {
            for (index, (argument, parameter)) in arguments.iter_mut().zip(parameters.iter()).enumerate() {
                *argument = loose::argument(argument, parameter, index + 1)?;
            }
        }
        let mut result = porkchop_vm::call(function, &arguments);
        drop(arguments);
        if self.compiled.is_loose {
            result = loose::result(&result, R::Native::TYPE)?;
        }
        match (&result as &dyn std::any::Any).downcast_ref::<R::Native>() {
            Some(itself) => R::try_leave(itself.clone()),
            None => Ok(leave_any(result, At::UNKNOWN)),
        }
    }
}
