use porkchop::porkchop;

fn main() -> porkchop::Result<()> {
    let total: i64 = porkchop! {
        let count = 1
        let half = count * 0.5
        cuont + 1
    }?;
    porkchop! {
        if true { println("yes") }
        else { println("no") }
    }?;
    porkchop!(r#"
        println(1)
    "#)?;
    porkchop!(eval(0 as any, "1"))?;
    porkchop!((1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13))?;
    porkchop!("""one "two /* three */" four""")?;
    println!("{total}");
    Ok(())
}

porkchop::functions! {
    fn fine() = 1
    println("never")
}
