//! Rhai, with its default features.

use std::time::Duration;

use rhai::{AST, Array, CallFnOptions, Dynamic, Engine, FuncArgs, Scope};

use crate::work::*;

struct WithRhai {
    engine: Engine,
    script: AST,
    rules: String,
}

pub fn contestant() -> Box<dyn Contestant> {
    let mut engine = Engine::new();
    engine.register_fn("score", |player: &mut Player| player.score()).register_fn("host_add", host_add);
    let script = engine.compile(include_str!("../scripts/work.rhai")).unwrap();
    Box::new(WithRhai { engine, script, rules: rules(include_str!("../scripts/rule.rhai")) })
}

impl WithRhai {
    fn call<T: Clone + 'static>(&self, script: &AST, name: &str, arguments: impl FuncArgs) -> T {
        let options = CallFnOptions::new().eval_ast(false);
        self.engine.call_fn_with_options(options, &mut Scope::new(), script, name, arguments).unwrap()
    }

    fn sort(&self, name: &str) -> Option<(Duration, Vec<i64>)> {
        let list: Array = players().map(Dynamic::from).collect();
        let ids = |sorted: Array| sorted.into_iter().map(|player| player.cast::<Player>().id).collect();
        timed(|| self.call(&self.script, name, (list,)), ids)
    }
}

impl Contestant for WithRhai {
    fn run(&mut self, measure: Measure) -> Option<(Duration, Vec<i64>)> {
        match measure {
            Measure::HeapSort => self.sort("heap_sort"),
            Measure::LibrarySort => self.sort("library_sort"),
            Measure::CallScript => timed_calls(|a, b| self.call(&self.script, "add", (a, b))),
            Measure::CallHost => timed(|| self.call(&self.script, "call_host", (CALLS,)), |total| vec![total]),
            Measure::Compile => {
                let start = || {
                    let script = self.engine.compile(&self.rules).unwrap();
                    (self.call(&script, LAST_RULE, (RULE_INPUT,)), script)
                };
                timed(start, |(total, _)| vec![total])
            }
            Measure::Start => None,
        }
    }
}
