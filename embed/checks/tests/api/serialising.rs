//! Serde's types, as the types that a script declares.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;

use fastrand::Rng;
use porkchop::{Engine, ErrorKind, Result, Script, Serde, Value};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::json;

const TYPES: &str = "
    struct Point(x: float, y: float)
    struct Order(item: string, price: float, note: Option<string>)
    struct Book(orders: [Order])
    struct Event(kind: string, n: int)
    struct Empty()
    enum Shape { Dot, Circle(float), Line(Point, Point), Box(float, Option<float>), At(Point) }
";

#[derive(Serialize, Deserialize, Debug, PartialEq, Clone, Copy)]
struct Point {
    x: f64,
    y: f64,
}

#[derive(Serialize, Deserialize, Debug, PartialEq, Clone)]
enum Shape {
    Dot,
    Circle(f64),
    Line(Point, Point),
    Box {
        width: f64,
        #[serde(skip_serializing_if = "Option::is_none")]
        height: Option<f64>,
    },
    At {
        y: f64,
        x: f64,
    },
}

#[derive(Serialize, Deserialize, Debug, PartialEq)]
struct Order {
    item: String,
    price: f64,
}

/// Goes as serde's bytes, not as a sequence.
#[derive(Debug, PartialEq, Clone)]
struct Bytes(Vec<u8>);

impl Serialize for Bytes {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.0)
    }
}

impl<'de> Deserialize<'de> for Bytes {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        std::ffi::CString::deserialize(deserializer).map(|text| Self(text.into_bytes()))
    }
}

fn script_for(ty: &str) -> Script {
    let source = format!("{TYPES}\nfn same(value: {ty}) = value\nfn text(value: {ty}) = \"$value\"");
    Engine::new().compile("types.pc", source).unwrap()
}

#[track_caller]
fn crosses<T: Serialize + DeserializeOwned + PartialEq + Debug + 'static>(value: T, ty: &str, text: &str) {
    let script = script_for(ty);
    assert_eq!(script.call::<String>("text", (Serde(&value),)).unwrap(), text);
    assert_eq!(script.call::<Serde<T>>("same", (Serde(&value),)).unwrap().0, value);
    assert_eq!(script.call::<Value>("same", (Serde(&value),)).unwrap().deserialize::<T>().unwrap(), value);
}

#[test]
fn scalars_and_containers_take_the_type_of_the_parameter() {
    crosses((-1_i8, 2_u16, 3_u64, -4_i128, 5_u128), "(int, int, int, int, int)", "(-1, 2, 3, -4, 5)");
    crosses((7_u8, 7_u8, 7_i32, 0.5_f32), "(int, byte, float, float)", "(7, 07, 7, 0.5)");
    crosses(('é', 'a', "b".to_owned(), true, ()), "(char, string, char, bool, none)", "(é, a, b, true, ())");
    crosses([1, 2], "[int]", "[1, 2]");
    crosses(vec![1, 2], "(int, int)", "(1, 2)");
    crosses(BTreeSet::from([3]), "@[int]", "@[3]");
    crosses(BTreeMap::from([((1, 2), vec![0.5])]), "@[(int, int): [float]]", "@[(1, 2): [0.5]]");
    crosses(vec![None, Some(None), Some(Some(1))], "[Option<Option<int>>]", "[None, Some(None), Some(Some(1))]");
    crosses((Some(1), None::<i64>), "(int, none)", "(1, ())");
    crosses((Bytes(vec![1, 255]), Bytes(b"ab".into())), "([byte], string)", "([01, FF], ab)");
}

#[test]
fn structs_and_enums_cross_by_name() {
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Wrapper(Point);
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Pair(f64, f64);
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Unit;

    let point = Point { x: 1.0, y: 2.0 };
    crosses(Wrapper(point), "Point", "Point(x: 1, y: 2)");
    crosses(Pair(1.0, 2.0), "Point", "Point(x: 1, y: 2)");
    crosses((Unit, Unit), "(Empty, none)", "(Empty(), ())");
    crosses(Order { item: "ham".into(), price: 2.0 }, "Order", "Order(item: ham, price: 2, note: None)");
    crosses(point, "@[string: float]", "@[y: 2, x: 1]");
    crosses(BTreeMap::from([("x".to_owned(), 1.0), ("y".to_owned(), 2.0)]), "Point", "Point(x: 1, y: 2)");
    crosses(Shape::Dot, "string", "Dot");
    for (shape, text) in [
        (Shape::Dot, "Dot"),
        (Shape::Circle(1.5), "Circle(1.5)"),
        (Shape::Line(point, point), "Line(Point(x: 1, y: 2), Point(x: 1, y: 2))"),
        (Shape::Box { width: 1.0, height: Some(2.0) }, "Box(1, Some(2))"),
        (Shape::Box { width: 1.0, height: None }, "Box(1, None)"),
        (Shape::At { y: 2.0, x: 1.0 }, "At(Point(x: 1, y: 2))"),
    ] {
        crosses(shape, "Shape", text);
    }
}

#[test]
fn the_attributes_of_serde_hold() {
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Renamed {
        #[serde(rename = "item")]
        name: String,
        #[serde(flatten)]
        rest: BTreeMap<String, Option<u32>>,
        #[serde(default)]
        unknown: u8,
    }
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    #[serde(tag = "kind", rename_all = "lowercase")]
    enum Event {
        Key { n: u8 },
    }
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    #[serde(untagged)]
    enum Either {
        Number(i64),
        Shape(Shape),
        Words(Vec<String>),
    }

    let rest = BTreeMap::from([("note".to_owned(), None), ("price".to_owned(), Some(3))]);
    let renamed = Renamed { name: "ham".into(), rest, unknown: 0 };
    let script =
        Engine::new().compile("a.pc", "struct S(price: int, item: string, note: Option<int>)\nfn same(s: S) = s");
    assert_eq!(script.unwrap().call::<Serde<Renamed>>("same", (Serde(&renamed),)).unwrap().0, renamed);
    crosses(Event::Key { n: 4 }, "Event", "Event(kind: key, n: 4)");
    crosses(Either::Shape(Shape::Box { width: 1.0, height: None }), "Shape", "Box(1, None)");
    let all = vec![Either::Number(1), Either::Shape(Shape::Circle(2.5)), Either::Words(vec!["a".into()])];
    crosses(all, "[any]", "[1, @[Circle: 2.5], [a]]");
}

#[test]
fn an_argument_that_does_not_fit_names_its_field() {
    let order = json!({ "item": "ham", "price": 1 });
    for (ty, value, message) in [
        (
            "Book",
            json!({ "orders": [order, order, { "item": "egg", "price": "free" }] }),
            "`orders[2].price`: expected `float`, found a string",
        ),
        ("Book", json!({ "orders": [{ "item": "egg" }] }), "`orders[0]`: missing field `price` of `Order`"),
        ("@[string: int]", json!({ "a b": 0.5 }), "`[\"a b\"]`: expected `int`, found a float"),
        ("@[int: int]", json!({ "a": 1 }), "`(key)`: expected `int`, found a string"),
        ("int", json!(u64::MAX), "18446744073709551615 does not fit in `int`"),
        ("[byte]", json!([0, 256]), "`[1]`: 256 does not fit in `byte`"),
        ("float", json!(i64::MAX), "9223372036854775807 does not fit in `float`"),
        ("(int, int)", json!([1]), "expected 2 fields, found 1"),
        ("(int, int)", json!([1, 2, 3]), "`[2]`: expected 2 fields, found more"),
        ("Shape", json!("Oval"), "`Shape` has no variant `Oval`"),
        ("Shape", json!("Circle"), "`Circle`: expected 1 field, found 0"),
        ("Option<Point>", json!([1, 2]), "expected `Option<Point>`, found a sequence"),
        ("(int): int", json!(null), "expected `(int): int`, found `()`"),
    ] {
        let error = script_for(ty).call::<()>("same", (Serde(value),)).unwrap_err();
        assert_eq!((error.kind(), error.message()), (ErrorKind::Mismatch, message));
    }
}

#[test]
fn a_result_that_does_not_fit_names_its_field() -> Result<()> {
    #[derive(Deserialize, Debug)]
    struct Book {
        orders: Vec<BTreeMap<String, Option<String>>>,
    }
    fn message<T: DeserializeOwned + Debug + 'static>(code: &str) -> String {
        let script = Engine::new().compile("a.pc", format!("{TYPES}\n{code}")).unwrap();
        let error = script.run::<Serde<T>>().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Mismatch);
        assert_eq!(script.run::<Value>().unwrap().deserialize::<T>().unwrap_err().message(), error.message());
        error.message().to_owned()
    }

    for (found, expected) in [
        (
            message::<Book>("Book([Order(\"ham\", 1.5, None)])"),
            "`orders[0].price`: expected a string, found the float 1.5",
        ),
        (message::<Vec<u8>>("[1, 300]"), "`[1]`: expected u8, found 300"),
        (message::<BTreeMap<i64, u64>>("@[4: -1]"), "`[4]`: expected u64, found -1"),
        (message::<Order>("Point(1.0, 2.0)"), "missing field `item`"),
        (message::<(i64, i64)>("[1, 2, 3]"), "expected a length of 2, found 3"),
        (message::<f64>("(1 << 60) + 1"), "1152921504606846977 does not fit in `f64`"),
        (message::<String>("fromBytes([255 as byte])"), "expected a string, found bytes that are not UTF-8"),
        (message::<Shape>("@[\"Circle\": true]"), "`Circle`: expected f64, found a bool"),
        (message::<Shape>("1"), "expected enum Shape, found `int`"),
        (message::<Vec<i64>>("[println]"), "`[0]`: expected i64, found `(string): none`"),
    ] {
        assert_eq!(found, expected);
    }
    let script = Engine::new()
        .compile("a.pc", "struct B(orders: [@[string: string]], skipped: any)\nB([@[\"a\": \"b\"]], println as any)")?;
    assert_eq!(script.run::<Serde<Book>>()?.0.orders[0]["a"].as_deref(), Some("b"));
    Ok(())
}

#[test]
fn a_handle_mixes_serde_with_plain_arguments_and_outlives_its_script() -> Result<()> {
    let source = format!("{TYPES}\nfn scaled(p: Point, by: int) = Point(p.x * by as float, p.y * by as float)");
    let script = Engine::new().compile("a.pc", source)?;
    assert_eq!(script.function::<(Serde<Point>, bool), ()>("scaled").unwrap_err().kind(), ErrorKind::Mismatch);
    let scaled = script.function::<(Serde<Point>, i64), Serde<Point>>("scaled")?;
    drop(script);
    assert_eq!(scaled.call((Serde(json!({ "x": 1 })), 3)).unwrap_err().kind(), ErrorKind::Mismatch);
    assert_eq!(scaled.call((Serde(&Point { x: 1.0, y: 2.0 }), 3))?.0, Point { x: 3.0, y: 6.0 });
    Ok(())
}

#[test]
fn a_registered_function_takes_and_gives_serde_as_any() -> Result<()> {
    let engine = Engine::new().register("flip", |Serde(p): Serde<Point>| Serde(Point { x: p.y, y: p.x }));
    let source = format!(
        "{TYPES}\nfn good() = (flip(Point(1.0, 2.0) as any) as @[string: any])[\"x\"] as float\nfn bad() = flip(1 as any)"
    );
    let script = engine.compile("a.pc", source)?;
    assert_eq!(script.call::<f64>("good", ())?, 2.0);
    assert_eq!(script.call::<()>("bad", ()).unwrap_err().message(), "expected struct Point, found an integer");
    Ok(())
}

#[test]
fn the_hosts_data_crosses_but_its_objects_do_not() -> Result<()> {
    #[derive(porkchop::Data)]
    struct Size {
        x: f64,
        y: f64,
    }
    #[derive(Serialize, Deserialize, Debug)]
    struct Secret {}
    #[porkchop::object]
    impl Secret {
        fn new() -> Self {
            Self {}
        }
    }

    let source = "fn same(size: Size) = size\nfn open(secret: Secret) = 1\nfn make() = Secret()";
    let script = Engine::new().register_type::<Size>().register_type::<Secret>().compile("a.pc", source)?;
    let point = Point { x: 1.0, y: 2.0 };
    assert_eq!(script.call::<Size>("same", (Serde(point),))?.y, 2.0);
    assert_eq!(script.call::<Serde<Point>>("same", (Size { x: 1.0, y: 2.0 },))?.0, point);
    let forged = script.call::<i64>("open", (Serde(Secret {}),)).unwrap_err();
    assert_eq!(forged.message(), "expected `Secret`, found a struct");
    let opened = script.call::<Serde<Secret>>("make", ()).unwrap_err();
    assert_eq!(opened.message(), "expected struct Secret, found `Secret`");
    Ok(())
}

#[test]
fn a_struct_is_an_object_in_nablo() -> Result<()> {
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Path {
        points: Vec<Point>,
        steps: u32,
        name: Option<String>,
    }
    let source = "object Point { x: num, y: num } object Path { points: Array<Point>, steps: num, name: dyn<Any> }
                  fn longer(path: Path) -> Path { path.points.push(path.points[0]); path.steps = path.steps + 1; return path; }";
    let (script, point) = (Engine::new().compile("a.nablo", source)?, Point { x: 0.5, y: 2.0 });
    let Serde(path) =
        script.call::<Serde<Path>>("longer", (Serde(Path { points: vec![point], steps: 1, name: None }),))?;
    assert_eq!(path, Path { points: vec![point; 2], steps: 2, name: None });
    Ok(())
}

#[derive(Serialize, Deserialize, Debug, PartialEq)]
enum Tree {
    Leaf,
    Shape(Shape),
    Scalars(i64, u8, char, bool),
    Node(Box<Node>),
    Many { items: Vec<Tree>, names: BTreeMap<String, Tree> },
}

#[derive(Serialize, Deserialize, Debug, PartialEq)]
struct Node {
    next: Option<Tree>,
    marks: BTreeSet<(i32, bool)>,
    weights: BTreeMap<u32, f64>,
    bytes: Bytes,
}

fn random_tree(random: &mut Rng, depth: u32) -> Tree {
    let float = |random: &mut Rng| Some(f64::from_bits(random.u64(..))).filter(|it| !it.is_nan()).unwrap_or(0.0);
    let text = |random: &mut Rng| (0..random.u8(..4)).map(|_| random.char(..)).collect::<String>();
    match random.u8(..if depth == 0 { 4 } else { 8 }) {
        0 => Tree::Leaf,
        1 => Tree::Shape(Shape::Box { width: float(random), height: random.bool().then(|| float(random)) }),
        2 => Tree::Shape(Shape::At { x: float(random), y: float(random) }),
        3 => Tree::Scalars(random.i64(..) >> random.u8(..64), random.u8(..), random.char(..), random.bool()),
        4 | 5 => Tree::Node(Box::new(Node {
            next: random.bool().then(|| random_tree(random, depth - 1)),
            marks: (0..random.u8(..4)).map(|_| (random.i32(..), random.bool())).collect(),
            weights: (0..random.u8(..4)).map(|_| (random.u32(..), float(random))).collect(),
            bytes: Bytes((0..random.u8(..4)).map(|_| random.u8(1..)).collect()),
        })),
        _ => Tree::Many {
            items: (0..random.u8(..4)).map(|_| random_tree(random, depth - 1)).collect(),
            names: (0..random.u8(..4)).map(|_| (text(random), random_tree(random, depth - 1))).collect(),
        },
    }
}

#[test]
fn random_values_come_back_as_they_went() -> Result<()> {
    let source = format!(
        "{TYPES}
        enum Tree {{ Many([Tree], @[string: Tree]), Node(Knot), Scalars(int, byte, char, bool), Shape(Shape), Leaf }}
        struct Knot(bytes: [byte], weights: @[int: float], marks: @[(int, bool)], next: Option<Tree>)
        fn typed(tree: Tree, twin: Tree) = if tree == twin && @@tree == @@twin {{ Some(tree) }} else {{ None }}
        fn untyped(tree: any) = tree"
    );
    let script = Engine::new().compile("trees.pc", source)?;
    for seed in 0..300 {
        let tree = random_tree(&mut Rng::with_seed(seed), 4);
        let Serde(typed) = script.call::<Serde<Option<Tree>>>("typed", (Serde(&tree), Serde(&tree)))?;
        assert_eq!(typed.as_ref(), Some(&tree), "seed {seed}");
        assert_eq!(script.call::<Serde<Tree>>("untyped", (Serde(&tree),))?.0, tree, "seed {seed}");
    }
    Ok(())
}
