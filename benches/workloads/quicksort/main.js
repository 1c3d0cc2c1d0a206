// Sorts n random records in place, twice, with a quicksort that takes its order as a closure.
function sort(items, low, high, before) {
  if (low >= high) return;
  const pivot = items[(low + high) >> 1];
  let i = low, j = high;
  while (i <= j) {
    while (before(items[i], pivot)) i++;
    while (before(pivot, items[j])) j--;
    if (i <= j) {
      const item = items[i];
      items[i++] = items[j];
      items[j--] = item;
    }
  }
  sort(items, low, j, before);
  sort(items, i, high, before);
}

const checksum = (items) => items.reduce((sum, item) => (sum * 31 + item[1]) % 1000000007, 0);

const n = Number(process.argv[2]);
const items = [];
let seed = 3;
while (items.length < n) {
  seed = (seed * 48271) % 2147483647;
  items.push([seed, items.length]);
}
sort(items, 0, n - 1, (a, b) => a[0] < b[0]);
console.log(`ascending: ${checksum(items)}`);
sort(items, 0, n - 1, (a, b) => (a[0] ^ seed) < (b[0] ^ seed));
console.log(`masked: ${checksum(items)}`);
