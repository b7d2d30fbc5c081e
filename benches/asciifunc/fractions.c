// The twin of fractions.ascf.
#include <stdio.h>
#include <stdlib.h>

static double clamp(double value, double low, double high) { return value < low ? low : value > high ? high : value; }

// Writes a number of moderate size with the fewest digits that read back the same.
static void print(double value) {
    char text[32];
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if (strtod(text, NULL) == value) break;
    }
    puts(text);
}

int main(void) {
    long steps, bounces = 0, hits = 0;
    double gravity, wind, kick, x = 12.5, y = 80.25, dx = 0.3, dy = 0, time = 0;
    if (scanf("%ld %lf %lf %lf", &steps, &gravity, &wind, &kick) != 4) return 1;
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
        double inside = clamp(x, 0.1, 99.9);
        if (inside != x) {
            x = inside;
            dx = -dx;
            hits++;
        }
        time += 0.01;
    }
    printf("%ld\n%ld\n", bounces, hits);
    print(x);
    print(y);
    print(time);
    return 0;
}
