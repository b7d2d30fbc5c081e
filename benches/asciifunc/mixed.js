// The twin of mixed.ascf.
const letters = "thequickbrownfoxjumpsoverthelazydog";
let repeats = 0, rises = 0, truths = 0;

function clip(value, low, high) {
  if (typeof value === "number") return Math.min(Math.max(value, low), high);
  return typeof value === "string" ? value.slice(low, high) : value;
}

function follow(before, after) {
  if (after === before) repeats++;
  if (after > before) rises++;
  if (clip(after, 0, 2)) truths++;
}

function main(rounds) {
  let number = 0, start = 0, width = 0, lastNumber = 0, lastWord = "", lastFlag = false;
  for (; rounds > 0; rounds--) {
    number += 37;
    if (number > 50) number -= 101;
    start += 11;
    if (start > 30) start -= 31;
    width += 3;
    if (width > 4) width -= 5;
    const word = clip(letters, start, start + width);
    const flag = number > start;

    follow(lastNumber, number);
    follow(lastWord, word);
    follow(lastFlag, flag);

    lastNumber = number;
    lastWord = word;
    lastFlag = flag;
  }
  console.log(`${repeats}\n${rises}\n${truths}`);
}

main(parseFloat(require("fs").readFileSync(0, "utf8")));
