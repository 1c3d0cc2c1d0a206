porkchop::functions! {
    struct Point(x: int)
    pub fn origin() = Point(0)
}

porkchop::functions! {
    pub fn same<T>(value: T) = value
}

fn main() {
    let _ = porkchop::porkchop!(enum Side { Left, Right }; [Left]).map(|()| ());
}
