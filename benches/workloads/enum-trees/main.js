// Builds, walks and drops many binary trees, while one of depth n stays alive. A leaf is null.
function build(depth, label) {
  return depth === 0 ? null : { left: build(depth - 1, label * 2), label, right: build(depth - 1, label * 2 + 1) };
}

function total(tree) {
  return tree === null ? 0 : total(tree.left) + tree.label + total(tree.right);
}

const n = Number(process.argv[2]);
const lasting = build(n, 1);
for (let depth = 4; depth <= n; depth += 4) {
  const count = 2 ** (n - depth + 4);
  let sum = 0;
  for (let label = 0; label < count; label++) sum += total(build(depth, label));
  console.log(`${count} trees of depth ${depth}: ${sum}`);
}
console.log(`the lasting tree: ${total(lasting)}`);
