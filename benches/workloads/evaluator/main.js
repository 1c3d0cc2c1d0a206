// Evaluates one random expression tree for n settings of its variables; a node is a number, a name or a triple.
let seed = 17;
function grow(depth) {
  const pick = (seed = (seed * 48271) % 2147483647);
  if (depth > 0) return [["+", "*", "-"][pick % 3], grow(depth - 1), grow(depth - 1)];
  return pick % 2 === 0 ? pick % 100 : ["x", "y", "z"][pick % 3];
}

function evaluate(node, variables) {
  if (typeof node === "number") return node;
  if (typeof node === "string") return variables.get(node);
  const op = node[0], a = evaluate(node[1], variables), b = evaluate(node[2], variables);
  return (op === "+" ? a + b : op === "*" ? a * b : a + 10007 - b) % 10007;
}

const tree = grow(11);
let total = 0;
for (let n = Number(process.argv[2]); n > 0; n--) {
  total += evaluate(tree, new Map([["x", n % 1000], ["y", n % 7], ["z", total % 1000]]));
}
console.log(`total: ${total}`);
