// Shortest paths in a random graph of n nodes, with adjacency lists of pairs and a binary heap.
function push(heap, entry) {
  let i = heap.length;
  while (i > 0 && heap[(i - 1) >> 1][0] > entry[0]) {
    heap[i] = heap[(i - 1) >> 1];
    i = (i - 1) >> 1;
  }
  heap[i] = entry;
}

function pop(heap) {
  const top = heap[0], last = heap.pop();
  let i = 0;
  while (2 * i + 1 < heap.length) {
    let child = 2 * i + 1;
    if (child + 1 < heap.length && heap[child + 1][0] < heap[child][0]) child++;
    if (heap[child][0] >= last[0]) break;
    heap[i] = heap[child];
    i = child;
  }
  if (heap.length > 0) heap[i] = last;
  return top;
}

const n = Number(process.argv[2]);
const edges = [];
let seed = 11;
while (edges.length < n) {
  const out = [];
  while (out.length < 6) {
    seed = (seed * 48271) % 2147483647;
    out.push([seed % n, 1 + (seed % 97)]);
  }
  edges.push(out);
}
let total = 0;
for (const source of [0, 1, 2]) {
  const distance = new Array(n).fill(1000000000);
  distance[source] = 0;
  const heap = [[0, source]];
  while (heap.length > 0) {
    const [d, node] = pop(heap);
    if (d !== distance[node]) continue;
    total += d;
    for (const [next, weight] of edges[node]) {
      if (d + weight < distance[next]) {
        distance[next] = d + weight;
        push(heap, [d + weight, next]);
      }
    }
  }
}
console.log(`total distance: ${total}`);
