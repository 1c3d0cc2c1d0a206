// Checks n card numbers by Luhn's rule. One in a thousand has a wrong check digit, which is an error that is caught.
function digitSum(number, doubles) {
  let sum = 0;
  while (number > 0) {
    const rest = Math.floor(number / 10);
    const digit = (number - rest * 10) * (doubles ? 2 : 1);
    sum += digit > 9 ? digit - 9 : digit;
    doubles = !doubles;
    number = rest;
  }
  return sum;
}

const withCheckDigit = (account) => account * 10 + ((10 - (digitSum(account, true) % 10)) % 10);

function issuer(card) {
  if (digitSum(card, false) % 10 !== 0) throw new Error(`card ${card} has a wrong check digit`);
  return Math.floor(card / 10000000000);
}

const n = Number(process.argv[2]);
let [seed, total, rejected, complaints] = [1, 0, 0, 0];
for (let turn = 1; turn <= n; turn++) {
  seed = (seed * 48271) % 2147483647;
  let card = withCheckDigit(400000000000000 + seed * 40000);
  if (turn % 1000 === 0) card += card % 2 === 0 ? 1 : -1;
  try {
    total += issuer(card);
  } catch (error) {
    rejected++;
    complaints += error.message.length;
  }
}
console.log(`total: ${total}`);
console.log(`rejected: ${rejected}, in ${complaints} bytes`);
