//! The engine's script, compiled with this crate.

use std::time::Duration;

use crate::with_engine::timed_sort;
use crate::work::*;

porkchop::functions! {
    #![shared]
    use type Player;
    use fn host_add(a: int, b: int): int;
    file "scripts/work.pc"
}

struct WithMacro;

pub fn contestant() -> Box<dyn Contestant> {
    Box::new(WithMacro)
}

impl Contestant for WithMacro {
    fn run(&mut self, measure: Measure) -> Option<(Duration, Vec<i64>)> {
        match measure {
            Measure::HeapSort => timed_sort(heap_sort),
            Measure::LibrarySort => timed_sort(library_sort),
            Measure::CallScript => timed_calls(|a, b| add(a, b).unwrap()),
            Measure::CallHost => timed(|| call_host(CALLS).unwrap(), |total| vec![total]),
            Measure::Compile | Measure::Start => None,
        }
    }
}
