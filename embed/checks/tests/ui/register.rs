use std::time::Duration;

use porkchop::Engine;

fn main() {
    let _ = Engine::new().register("seconds", |time: Duration| time.as_secs());
    let _ = Engine::new().register("find", |text: &str| 0..text.len());
}
