//! Lua 5.4 or LuaJIT, through `mlua`.

use std::time::Duration;

use mlua::{Function, Lua, UserData, UserDataMethods, UserDataRef};

use crate::work::*;

impl UserData for Player {
    fn add_methods<M: UserDataMethods<Self>>(methods: &mut M) {
        methods.add_method("score", |_, player, ()| Ok(player.score()));
    }
}

struct WithLua {
    lua: Lua,
    rules: String,
}

pub fn contestant() -> Box<dyn Contestant> {
    let lua = Lua::new();
    lua.globals().set("host_add", lua.create_function(|_, (a, b)| Ok(host_add(a, b))).unwrap()).unwrap();
    lua.load(include_str!("../scripts/work.lua")).exec().unwrap();
    Box::new(WithLua { lua, rules: rules(include_str!("../scripts/rule.lua")) })
}

impl Contestant for WithLua {
    fn run(&mut self, measure: Measure) -> Option<(Duration, Vec<i64>)> {
        // What an earlier measure has left is not this one's to collect.
        self.lua.gc_collect().unwrap();
        let function = |name| self.lua.globals().get::<Function>(name).unwrap();
        let sort = |name| {
            let list = self.lua.create_sequence_from(players()).unwrap();
            let ids = |()| list.sequence_values::<UserDataRef<Player>>().map(|player| player.unwrap().id).collect();
            timed(|| function(name).call(&list).unwrap(), ids)
        };
        match measure {
            Measure::HeapSort => sort("heap_sort"),
            Measure::LibrarySort => sort("library_sort"),
            Measure::CallScript => {
                let add = function("add");
                timed_calls(|a, b| add.call((a, b)).unwrap())
            }
            Measure::CallHost => timed(|| function("call_host").call(CALLS).unwrap(), |total| vec![total]),
            Measure::Compile => {
                let start = || {
                    self.lua.load(&self.rules).exec().unwrap();
                    function(LAST_RULE).call(RULE_INPUT).unwrap()
                };
                timed(start, |total| vec![total])
            }
            Measure::Start => None,
        }
    }
}
