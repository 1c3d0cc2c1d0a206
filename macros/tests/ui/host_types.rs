#[derive(porkchop::Data)]
struct Pair<T>(T, T);

#[derive(porkchop::Data)]
struct Settings {
    sizeof: bool,
}

#[derive(porkchop::Data)]
struct Metres(f64);

struct Lift;

#[porkchop::object]
impl Lift {
    fn go(&mut self, _height: Metres) {}
}

struct Door;

#[porkchop::object]
impl Door {
    #[porkchop(set)]
    fn set_open(&mut self, _is_open: bool) {}
}

struct Tally(i64);

#[porkchop::object]
impl Tally {
    fn add(&mut self) -> &mut Self {
        self.0 += 1;
        self
    }
}

fn main() {
    let _ = porkchop::porkchop!(use type Lift; 0).map(|()| ());
    let _ = porkchop::porkchop!(use type Lift, Metres; $(lift: Lift) = lift.go(3.0)).map(|()| ());
}
