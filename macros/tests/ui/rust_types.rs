use porkchop::porkchop;

fn main() {
    let name = 1.5_f64;
    let _ = porkchop!(use name: string; name);
    let _: porkchop::Result<bool> = porkchop!(1);
}
