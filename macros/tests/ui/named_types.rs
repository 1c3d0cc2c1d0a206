porkchop::functions! {
    pub fn queue() = Deque() as Deque<int>
}

porkchop::functions! {
    pub fn same<T>(value: T) = value
}

fn main() {
    let _ = porkchop::porkchop!(enum Side { Left, Right }; [Left]).map(|()| ());
}
