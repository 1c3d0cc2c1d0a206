// Counts coprime pairs and sums a grid of products, with every loop a `for` over a range generator.
function* range(from, to) {
  while (from < to) yield from++;
}

function gcd(a, b) {
  while (b !== 0) {
    const rest = a % b;
    a = b;
    b = rest;
  }
  return a;
}

const n = Number(process.argv[2]);
let coprime = 0;
for (const a of range(1, n)) {
  for (const b of range(1, a)) if (gcd(a, b) === 1) coprime++;
}
let mixed = 0;
for (const _ of range(0, 10)) {
  for (const i of range(0, n)) {
    for (const j of range(0, n)) mixed = (mixed + ((i * j) ^ (mixed >> 3))) & 0xfffffff;
  }
}
console.log(`coprime pairs: ${coprime}`);
console.log(`mixed: ${mixed}`);
