// Runs n generations of Life from a random soup, with the live cells in a set and their neighbours counted in a map.
const offsets = [-4097, -4096, -4095, -1, 1, 4095, 4096, 4097];

function step(live) {
  const counts = new Map();
  for (const cell of live) {
    for (const offset of offsets) counts.set(cell + offset, (counts.get(cell + offset) ?? 0) + 1);
  }
  const next = new Set();
  for (const [cell, count] of counts) if (count === 3 || (count === 2 && live.has(cell))) next.add(cell);
  return next;
}

let live = new Set(), seed = 9, total = 0;
while (live.size < 6000) {
  seed = (seed * 48271) % 2147483647;
  live.add((2000 + (seed % 128)) * 4096 + 2000 + ((seed >> 7) % 128));
}
for (let n = Number(process.argv[2]); n > 0; n--) {
  live = step(live);
  total += live.size;
}
console.log(`alive: ${live.size}, in all: ${total}`);
