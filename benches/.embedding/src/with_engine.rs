//! Porkchop's engine, without limits, through typed handles.

use std::time::Duration;

use porkchop::{List, Object, Program, Script, SharedEngine};

use crate::work::*;

struct WithEngine {
    engine: SharedEngine,
    script: Script,
    rules: String,
    compiled_rules: Program,
}

pub fn contestant() -> Box<dyn Contestant> {
    let engine = SharedEngine::new().register_type::<Player>().register("host_add", host_add);
    let script = engine.compile("work.pc", include_str!("../scripts/work.pc")).unwrap().start().unwrap();
    let rules = rules(include_str!("../scripts/rule.pc"));
    let compiled_rules = engine.compile("rules.pc", &rules).unwrap();
    Box::new(WithEngine { engine, script, rules, compiled_rules })
}

pub fn timed_sort(sort: impl FnOnce(&List<Object<Player>>) -> porkchop::Result<()>) -> Option<(Duration, Vec<i64>)> {
    let list = players().map(Object::new).collect();
    timed(|| sort(&list).unwrap(), |()| list.to_vec().unwrap().iter().map(|it| it.borrow().unwrap().id).collect())
}

impl Contestant for WithEngine {
    fn run(&mut self, measure: Measure) -> Option<(Duration, Vec<i64>)> {
        let start = |program: &Program| {
            let script = program.start().unwrap();
            (script.call::<i64>(LAST_RULE, (RULE_INPUT,)).unwrap(), script)
        };
        match measure {
            Measure::HeapSort => timed_sort(|list| self.script.call("heap_sort", (list,))),
            Measure::LibrarySort => timed_sort(|list| self.script.call("library_sort", (list,))),
            Measure::CallScript => {
                let add = self.script.function::<(i64, i64), i64>("add").unwrap();
                timed_calls(|a, b| add.call((a, b)).unwrap())
            }
            Measure::CallHost => timed(|| self.script.call("call_host", (CALLS,)).unwrap(), |total| vec![total]),
            Measure::Compile => {
                timed(|| start(&self.engine.compile("rules.pc", &self.rules).unwrap()), |(total, _)| vec![total])
            }
            Measure::Start => timed(|| start(&self.compiled_rules), |(total, _)| vec![total]),
        }
    }
}
