// The twin of unicode.etr.
const alphabet = Int32Array.from("αβγδεζηθжзиклмнп日本語かなカナ🌙🌊🍐", (letter) => letter.codePointAt(0));
const MOON = "🌙".codePointAt(0), SUN = "☀".codePointAt(0);

function main(pages, size) {
  const page = new Int32Array(size);
  let seed = 5, doubles = 0, suns = 0;
  for (; pages > 0; pages--) {
    for (let i = 0; i < size; i++) {
      const product = seed * 48271;
      seed = (product - Math.floor(product / 2147483647) * 2147483647) | 0;
      page[i] = alphabet[seed % 26];
    }

    page.reverse();

    let previous = 32;
    for (let i = 0; i < size; i++) {
      const letter = page[i];
      if (letter === previous) doubles++;
      if (letter === MOON) {
        page[i] = SUN;
        suns++;
      }
      previous = letter;
    }
  }
  let sample = "";
  for (let i = 0; i < size; i += Math.floor(size / 20)) sample += String.fromCodePoint(page[i]);
  console.log(`doubles ${doubles}\nsuns ${suns}\n${sample}`);
}

main(...require("fs").readFileSync(0, "utf8").split("\n").map(Number));
