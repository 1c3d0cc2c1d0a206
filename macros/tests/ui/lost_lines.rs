macro_rules! joined {
    ($first:tt, $second:tt) => {
        porkchop::porkchop! {
            let a = $first
            -$second
        }
    };
}

fn main() {
    let _: porkchop::Result<i64> = joined!(5, 3);
}
