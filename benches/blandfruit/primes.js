// The twin of primes.bland: every loop test formats its counter in decimal and compares the text.
"use strict";

function main() {
  const [n] = require("fs").readFileSync(0, "utf8").split("\n");
  let primes = 0, last = 0, before = 0, c = 1, cText;
  do {
    cText = `${++c}`;
    for (let d = 2; ; d++) {
      const dText = `${d}`;
      if (dText === cText) {
        primes++;
        before = last;
        last = c;
        break;
      }
      let k = 0, rest = 0;
      do {
        if (`${++rest}` === dText) rest = 0;
      } while (`${++k}` !== cText);
      if (rest === 0) break;
    }
  } while (cText !== n);
  console.log(`${primes} primes, the last ${before} and ${last}`);
}

main();
