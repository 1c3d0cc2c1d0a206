// Evaluates one random expression tree for n settings of its variables.
use std::collections::HashMap;

enum Node {
    Number(i64),
    Variable(String),
    Operation(char, Box<(Node, Node)>),
}

fn grow(depth: u32, seed: &mut usize) -> Node {
    *seed = *seed * 48271 % 2147483647;
    let pick = *seed;
    if depth > 0 {
        Node::Operation(['+', '*', '-'][pick % 3], Box::new((grow(depth - 1, seed), grow(depth - 1, seed))))
    } else if pick % 2 == 0 {
        Node::Number(pick as i64 % 100)
    } else {
        Node::Variable(["x", "y", "z"][pick % 3].to_owned())
    }
}

fn evaluate(node: &Node, variables: &HashMap<&str, i64>) -> i64 {
    match node {
        Node::Number(value) => *value,
        Node::Variable(name) => variables[name.as_str()],
        Node::Operation(op, operands) => {
            let (a, b) = (evaluate(&operands.0, variables), evaluate(&operands.1, variables));
            let result = match op {
                '+' => a + b,
                '*' => a * b,
                _ => a + 10007 - b,
            };
            result % 10007
        }
    }
}

fn main() {
    let n: i64 = std::env::args().nth(1).and_then(|s| s.parse().ok()).expect("usage: main SIZE");
    let tree = grow(11, &mut 17);
    let mut total = 0;
    for n in (1..=n).rev() {
        total += evaluate(&tree, &HashMap::from([("x", n % 1000), ("y", n % 7), ("z", total % 1000)]));
    }
    println!("total: {total}");
}
