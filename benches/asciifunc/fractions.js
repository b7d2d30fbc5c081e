// The twin of fractions.ascf.
const clamp = (value, low, high) => (value < low ? low : value > high ? high : value);

function main(steps, gravity, wind, kick) {
  let x = 12.5, y = 80.25, dx = 0.3, dy = 0, time = 0, bounces = 0, hits = 0;
  for (; steps > 0; steps--) {
    dy = clamp(dy - gravity, -2.5, 2.5);
    y += dy;
    dx = clamp(dx + wind, -1.75, 1.75);
    x += dx;
    if (y < 0) {
      y = -y;
      dy = kick - dy;
      wind = -wind;
      bounces++;
    }
    const inside = clamp(x, 0.1, 99.9);
    if (inside !== x) {
      x = inside;
      dx = -dx;
      hits++;
    }
    time += 0.01;
  }
  console.log(`${bounces}\n${hits}\n${x}\n${y}\n${time}`);
}

main(...require("fs").readFileSync(0, "utf8").split("\n").map(parseFloat));
