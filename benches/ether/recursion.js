// The twin of recursion.etr.
let moves = 0, distance = 0;

function ackermann(m, n) {
  if (m === 0) return n + 1;
  if (n === 0) return ackermann(m - 1, 1);
  return ackermann(m - 1, ackermann(m, n - 1));
}

function choose(n, k) {
  if (k === 0 || k === n) return 1;
  return choose(n - 1, k - 1) + choose(n - 1, k);
}

function hanoi(discs, from, to, spare) {
  if (discs > 0) {
    hanoi(discs - 1, from, spare, to);
    moves++;
    distance += (to - from) * (to - from);
    hanoi(discs - 1, spare, to, from);
  }
}

const [n, row, discs] = require("fs").readFileSync(0, "utf8").split("\n").map(Number);
console.log(`ackermann ${ackermann(3, n)}`);
console.log(`choose ${choose(row, row >> 1)}`);
hanoi(discs, 0, 2, 1);
console.log(`moves ${moves}\ndistance ${distance}`);
