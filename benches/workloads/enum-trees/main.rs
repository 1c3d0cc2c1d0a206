// Builds, walks and drops many binary trees of an enum, while one of depth n stays alive. A leaf takes no memory.
enum Tree {
    Leaf,
    Node(Box<(Tree, i64, Tree)>),
}

fn build(depth: u32, label: i64) -> Tree {
    if depth == 0 {
        return Tree::Leaf;
    }
    Tree::Node(Box::new((build(depth - 1, label * 2), label, build(depth - 1, label * 2 + 1))))
}

fn total(tree: &Tree) -> i64 {
    match tree {
        Tree::Leaf => 0,
        Tree::Node(node) => total(&node.0) + node.1 + total(&node.2),
    }
}

fn main() {
    let n: u32 = std::env::args().nth(1).and_then(|s| s.parse().ok()).expect("usage: main SIZE");
    let lasting = build(n, 1);
    for depth in (4..=n).step_by(4) {
        let count = 1 << (n - depth + 4);
        let sum: i64 = (0..count).map(|label| total(&build(depth, label))).sum();
        println!("{count} trees of depth {depth}: {sum}");
    }
    println!("the lasting tree: {}", total(&lasting));
}
