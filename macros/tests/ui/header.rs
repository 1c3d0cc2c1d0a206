use porkchop::porkchop;

fn main() {
    let _ = porkchop!(use n: integer; n);
    let _ = porkchop!(use n; n);
    let _ = porkchop!(use n: int);
    let _ = porkchop!(use fn f(x: int) -> int; f(1));
    let _ = porkchop!(#![fast] 1);
    let _ = porkchop!(file "missing.pc");
}

porkchop::functions! {
    use limit: int;
    fn get() = limit
}
