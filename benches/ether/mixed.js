// The twin of mixed.etr.
const letters = "thequickbrownfoxjumpsoverthelazydog";
let repeats = 0, rises = 0, total = 0;

const same = (a, b) => a === b;
const ordered = (a, b) => a <= b;

function weigh(value) {
  if (typeof value === "number") return value % 7;
  if (typeof value === "string") return value.length;
  return value ? 1 : 0;
}

function follow(before, after) {
  if (same(before, after)) repeats++;
  if (ordered(before, after)) rises++;
  total += weigh(after);
}

function main(rounds) {
  let seed = 11, lastNumber = 0, lastWord = "t", lastFlag = false, lastItem = 0;
  for (; rounds > 0; rounds--) {
    const product = seed * 48271;
    seed = (product - Math.floor(product / 2147483647) * 2147483647) | 0;
    const number = seed % 100, at = seed % 31;
    const word = letters.slice(at, at + (seed % 3) + 1);
    const flag = number < 30;

    follow(lastNumber, number);
    follow(lastWord, word);
    follow(lastFlag, flag);

    const item = seed % 7 === 0 ? word : seed % 7 === 1 ? flag : number;
    if (same(lastItem, item)) repeats++;
    total += weigh(item);

    lastNumber = number;
    lastWord = word;
    lastFlag = flag;
    lastItem = item;
  }
  console.log(`repeats ${repeats}\nrises ${rises}\ntotal ${total}`);
}

main(Number(require("fs").readFileSync(0, "utf8")));
