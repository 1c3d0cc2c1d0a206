//! A script that has been compiled, and belongs to no thread yet.

use std::collections::HashSet;
use std::fmt;
use std::sync::{Arc, OnceLock};

use porkchop_vm::{Checked, Limits, Metering, Optimised};

use crate::context::guarded;
use crate::host_function::Maker;
use crate::{Result, Script};

/// What [`SharedEngine::compile`](crate::SharedEngine::compile) gives. It is `Send + Sync`, and a clone is the same one.
///
/// ```
/// let program = porkchop::SharedEngine::new().compile("square.pc", "fn square(n: int) = n * n")?;
/// let squares = std::thread::scope(|scope| {
///     let program = &program;
///     let threads = [2, 3].map(|n| scope.spawn(move || program.start()?.call::<i64>("square", (n,))));
///     threads.into_iter().map(|thread| thread.join().unwrap()).collect::<porkchop::Result<Vec<_>>>()
/// })?;
/// assert_eq!(squares, [4, 9]);
/// # Ok::<_, porkchop::Error>(())
/// ```
#[derive(Clone)]
pub struct Program {
    compiled: Arc<Compiled>,
    externals: Arc<[Maker]>,
}

impl Program {
    pub(crate) fn new(compiled: Compiled, externals: Arc<[Maker]>) -> Self {
        Self { compiled: Arc::new(compiled), externals }
    }

    /// Gives this thread an instance, with streams and values of its own. None of the script runs yet.
    pub fn start(&self) -> Result<Script> {
        Script::new(self.compiled.clone(), guarded(|| self.externals.iter().map(|make| make()).collect())?)
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Program").field("limits", &self.compiled.limits).finish_non_exhaustive()
    }
}

/// All of a script but the values of the host's functions.
pub(crate) struct Compiled {
    pub(crate) code: Optimised,
    /// Where the code counts no steps, what it takes to make code that does, for functions that leave in a `Value`.
    metered: Option<(Checked, OnceLock<Optimised>)>,
    /// The functions whose calls need no set-up. With limits, all do.
    pub(crate) bare: HashSet<String>,
    pub(crate) limits: Limits,
    pub(crate) allows_files: bool,
    /// Whether its language has loose signatures.
    pub(crate) is_loose: bool,
}

impl Compiled {
    pub(crate) fn new(checked: Checked, limits: Limits, allows_files: bool) -> Result<Self> {
        let is_metered = limits.steps.is_some() || limits.cancel.is_some() || limits.call_depth.is_some();
        let is_loose = checked.has_loose_signatures();
        let metered = (!is_metered).then(|| (checked.clone(), OnceLock::new()));
        let code = guarded(|| checked.optimise(if is_metered { Metering::On } else { Metering::Off }))?;
        let bare = if limits.are_absent() { code.bare_functions() } else { HashSet::new() };
        Ok(Self { code, bare, metered, limits, allows_files, is_loose })
    }

    pub(crate) fn counts_steps(&self) -> bool {
        self.metered.is_none()
    }

    /// It may raise an error.
    pub(crate) fn metered_code(&self) -> &Optimised {
        match &self.metered {
            Some((checked, code)) => code.get_or_init(|| checked.clone().optimise(Metering::On)),
            None => &self.code,
        }
    }
}
