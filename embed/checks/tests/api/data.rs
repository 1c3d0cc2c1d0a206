//! Structs, enums and `Option`s that are copied between Rust and Porkchop.

use std::collections::{BTreeMap, HashSet};

use porkchop::{Data, Engine, ErrorKind, Result, Value, porkchop};

#[derive(Data, Clone, Debug, PartialEq)]
struct Order {
    id: u32,
    #[porkchop(name = "entries")]
    lines: Vec<(String, Option<f64>)>,
    r#type: Kind,
    marks: BTreeMap<Kind, HashSet<char>>,
    next: Option<Box<Order>>,
    test: (),
}

#[derive(Data, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Plain,
    Rush(u8, Days),
    #[porkchop(name = "Gift")]
    Present {
        to: String,
    },
}

#[derive(Data, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Days(i64);

#[derive(Data, Debug)]
enum Tree {
    Leaf,
    Fork(Box<Tree>, Box<Tree>),
}

macro_rules! orders {
    ($($code:tt)*) => {
        porkchop::functions! { use type Order, Kind, Days, Tree; $($code)* }
        const SOURCE: &str = stringify!($($code)*);
    };
}

orders! {
    fn follow(order: Order) = {
        order.id += 1;
        let kind = match order.type { Rush(n, Days(days)) => Gift("$n $days"), _ => Plain };
        Order(id: 0, entries: [("tip", None)], type: kind, marks: @[Plain: @['x']], next: Some(order), test: ())
    };
    fn show(order: Order) = "${order.next.unwrap().type} ${order.entries} ${typename(order as any)}";
    fn unwrapped(value: any) = (value as Order).type;
    fn wrapped(days: int) = Some(Rush(1 as byte, Days(days))) as any;
    fn ring(order: Order) = { order.next = Some(order); order };
    fn deep(levels: int) = { let tree = Leaf; for _ in 0..levels { tree = Fork(tree, Leaf) }; tree };
    fn wide(levels: int) = { let tree = Leaf; for _ in 0..levels { tree = Fork(tree, tree) }; tree };
    fn negative(order: Order) = { order.id = -1; order }
}

fn order() -> Order {
    let (lines, marks) = (vec![("tea".into(), Some(f64::MAX))], BTreeMap::new());
    Order { id: 7, lines, r#type: Kind::Rush(2, Days(i64::MIN)), marks, next: None, test: () }
}

#[test]
fn derived_types_cross_both_ways_in_the_engine_and_the_macro() -> Result<()> {
    let script = Engine::new()
        .register_type::<Order>()
        .register_type::<Tree>()
        .compile("orders.pc", SOURCE.replace('\n', " "))?;
    let expected = Order {
        id: 0,
        lines: vec![("tip".into(), None)],
        r#type: Kind::Present { to: format!("02 {}", i64::MIN) },
        marks: [(Kind::Plain, ['x'].into())].into(),
        next: Some(Order { id: 8, ..order() }.into()),
        test: (),
    };
    assert_eq!([script.call("follow", (order(),))?, follow(&order())?], [expected.clone(), expected.clone()]);
    let text = format!("Rush(02, Days(_0: {})) [(tip, None)] Order", i64::MIN);
    assert_eq!([script.call("show", (&expected,))?, show(&expected)?], [text.clone(), text]);

    let value = Value::new(order());
    assert_eq!([script.call("unwrapped", (&value,))?, unwrapped(&value)?], [order().r#type, order().r#type]);
    for value in [script.call("wrapped", (3,))?, wrapped(3)?] {
        assert_eq!(value.get::<Option<Kind>>()?, Some(Kind::Rush(1, Days(3))));
    }
    for error in [script.call::<Order>("negative", (order(),)), negative(&order())].map(Result::unwrap_err) {
        assert_eq!(error.message(), "-1 does not fit in a `u32`");
    }
    Ok(())
}

#[test]
fn a_value_that_rust_could_not_hold_is_an_error() -> Result<()> {
    let engine = Engine::new().register_type::<Order>().register_type::<Tree>().max_memory(16 << 20);
    let script = engine.compile("orders.pc", SOURCE.replace('\n', " "))?;
    let overflows = [script.call::<Order>("ring", (order(),)).err(), ring(&order()).err()];
    let overflows = overflows.into_iter().chain([script.call::<Tree>("deep", (100_000,)).err(), deep(100_000).err()]);
    assert_eq!(overflows.map(|error| error.unwrap().kind()).collect::<Vec<_>>(), [ErrorKind::StackOverflow; 4]);
    assert_eq!(script.call::<Tree>("wide", (60,)).unwrap_err().kind(), ErrorKind::OutOfMemory);
    assert_eq!(format!("{:?}", wide(1)?), "Fork(Leaf, Leaf)");
    Ok(())
}

#[test]
fn an_option_is_an_option() -> Result<()> {
    let engine = Engine::new()
        .register("first", |text: &str| text.chars().next())
        .register("or", |n: Option<f64>| n.unwrap_or(0.5));
    let script = engine.compile(
        "options.pc",
        "fn f(text: Option<string>) = (text.unwrapOr(\"\").first(), or(None), Some(Some(())))",
    )?;
    assert_eq!(
        script.call::<(Option<char>, f64, Option<Option<()>>)>("f", (Some("ab"),))?,
        (Some('a'), 0.5, Some(Some(())))
    );
    assert_eq!(script.call::<(Option<char>, f64, Option<Option<()>>)>("f", (None::<&str>,))?.0, None);
    let given = vec![Some((1, "one")), None];
    let result = porkchop! {
        use given: [Option<(int, string)>];
        use fn half(n: int): Option<int> = |n: i64| (n % 2 == 0).then_some(n / 2);
        (given[0], half(3), half(4))
    }?;
    assert_eq!(result, (Some((1, "one".into())), None, Some(2)));
    Ok(())
}

mod own {
    porkchop::functions! {
        use type super::Days;

        /// A task.
        #[derive(Default, Debug)]
        pub(super) struct Job(name: string, runs: int, after: Option<Job>)
        pub(super) enum Expr { Number(float), Sum(Expr, Expr), All([Expr]) }
        pub(super) struct Pair<A, B>(first: A, second: B)
        pub(super) struct Rule(wait: Days, apply: (int): int)
        pub(super) struct Cell(value: int)
        struct Hidden(heap: Heap<int>)

        pub(super) fn run(job: Job) = { ++job.runs; Job("next", 0, Some(job)) }
        pub(super) fn value(e: Expr): float = match e { Number(x) => x, Sum(a, b) => value(a) + value(b), All(all) => all.map(value).sum() }
        pub(super) fn doubled(e: Expr) = Pair(Sum(e, e), ["twice"])
        pub(super) fn twice(rule: Rule) = Rule(Days(rule.wait._0 * 2), $(n) = rule.apply(rule.apply(n)))
        pub(super) fn bump(cells: [Cell]) = { for i in 0..sizeof cells { cells[i].value += i }; cells }
    }
}

#[test]
fn the_types_that_functions_declare_are_rusts() -> Result<()> {
    use own::{Cell, Expr, Job, PairExprListString, Rule};

    let job = Job { name: "first".into(), ..Job::default() };
    assert_eq!(own::run(&job)?.after, Some(Box::new(Job { runs: 1, ..job.clone() })));
    let all = Expr::All(vec![Expr::Number(1.0), Expr::Number(0.5)]);
    let PairExprListString { first, second } = own::doubled(&all)?;
    assert_eq!((&first, own::value(&first)?, &*second[0]), (&Expr::Sum(all.clone().into(), all.into()), 3.0, "twice"));
    let rule = own::twice(Rule { wait: Days(2), apply: Box::new(|n| Ok(n + 3)) })?;
    assert_eq!((rule.wait, (rule.apply)(1)?), (Days(4), 7));
    assert_eq!(own::bump(&[Cell { value: 5 }, Cell { value: 5 }])?, [Cell { value: 5 }, Cell { value: 6 }]);
    Ok(())
}
