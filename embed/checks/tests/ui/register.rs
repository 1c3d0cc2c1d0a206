use std::time::Duration;

use porkchop::Engine;

fn main() {
    let _ = Engine::new().register("seconds", |time: Duration| time.as_secs());
    let _ = Engine::new().register("find", |text: &str| text.find('x'));
    let _ = Engine::new().register("half", |x: f32| x / 2.0);
}
