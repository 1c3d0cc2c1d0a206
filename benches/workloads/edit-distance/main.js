// Levenshtein distances between n pairs of random 800-letter words, each with a full table.
function distance(a, b) {
  const table = [];
  while (table.length <= a.length) {
    const row = [table.length];
    while (row.length <= b.length) row.push(row.length);
    table.push(row);
  }
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const change = a.charCodeAt(i - 1) === b.charCodeAt(j - 1) ? 0 : 1;
      table[i][j] = Math.min(table[i - 1][j] + 1, table[i][j - 1] + 1, table[i - 1][j - 1] + change);
    }
  }
  return table[a.length][b.length];
}

function word(seed) {
  let text = "";
  while (text.length < 800) {
    seed = (seed * 48271) % 2147483647;
    text += String.fromCharCode(97 + (seed % 4));
  }
  return text;
}

let total = 0;
for (let seed = Number(process.argv[2]); seed > 0; seed--) total += distance(word(seed), word(seed + 5000));
console.log(`total distance: ${total}`);
