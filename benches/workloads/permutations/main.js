// Counts the derangements among the permutations of n things, which a recursive generator makes in place.
function* permutations(items, from) {
  if (from === items.length) yield items;
  for (let i = from; i < items.length; i++) {
    [items[from], items[i]] = [items[i], items[from]];
    yield* permutations(items, from + 1);
    [items[from], items[i]] = [items[i], items[from]];
  }
}

const n = Number(process.argv[2]);
let all = 0, deranged = 0;
for (const arrangement of permutations([...Array(n).keys()], 0)) {
  all++;
  if (arrangement.every((item, i) => item !== i)) deranged++;
}
console.log(`${deranged} of ${all}`);
