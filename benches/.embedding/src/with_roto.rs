//! Roto, which compiles a script to machine code. Its library has no sort.

use std::time::Duration;

use roto::{FileTree, List, NoCtx, Package, Runtime, Val, library};

use crate::work::{self, *};

struct WithRoto {
    runtime: Runtime<NoCtx>,
    script: Package<NoCtx>,
    rules: String,
}

pub fn contestant() -> Box<dyn Contestant> {
    let library = library! {
        #[copy] type Player = Val<Player>;

        impl Val<Player> {
            fn score(player: Val<Player>) -> i64 {
                player.0.score()
            }
        }

        fn host_add(a: i64, b: i64) -> i64 {
            work::host_add(a, b)
        }
    };
    let runtime = Runtime::from_lib(library).unwrap();
    let script = compile(&runtime, include_str!("../scripts/work.roto"));
    Box::new(WithRoto { runtime, script, rules: rules(include_str!("../scripts/rule.roto")) })
}

fn compile(runtime: &Runtime<NoCtx>, source: &str) -> Package<NoCtx> {
    FileTree::test_file("script.roto", source, 0).compile(runtime).unwrap_or_else(|report| panic!("{report}"))
}

impl Contestant for WithRoto {
    fn run(&mut self, measure: Measure) -> Option<(Duration, Vec<i64>)> {
        match measure {
            Measure::HeapSort => {
                let sort = self.script.get_function::<fn(List<Val<Player>>) -> ()>("heap_sort").unwrap();
                let list: List<_> = players().map(Val).collect();
                timed(|| sort.call(list.clone()), |()| list.to_vec().iter().map(|player| player.id).collect())
            }
            Measure::CallScript => {
                let add = self.script.get_function::<fn(i64, i64) -> i64>("add").unwrap();
                timed_calls(|a, b| add.call(a, b))
            }
            Measure::CallHost => {
                let call_host = self.script.get_function::<fn(i64) -> i64>("call_host").unwrap();
                timed(|| call_host.call(CALLS), |total| vec![total])
            }
            Measure::Compile => {
                let start = || {
                    let mut script = compile(&self.runtime, &self.rules);
                    (script.get_function::<fn(i64) -> i64>(LAST_RULE).unwrap().call(RULE_INPUT), script)
                };
                timed(start, |(total, _)| vec![total])
            }
            Measure::LibrarySort | Measure::Start => None,
        }
    }
}
