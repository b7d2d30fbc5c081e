/* The twin of unicode.etr. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static const uint32_t alphabet[] = U"αβγδεζηθжзиклмнп日本語かなカナ🌙🌊🍐";

/* Writes a code point beyond ASCII as UTF-8. */
static void put(uint32_t c) {
    static const int lead[] = {0, 0xC0, 0xE0, 0xF0};
    int more = c < 0x800 ? 1 : c < 0x10000 ? 2 : 3;
    putchar(lead[more] | c >> 6 * more);
    while (more--) putchar(0x80 | (c >> 6 * more & 0x3F));
}

int main(void) {
    long pages, size, seed = 5, doubles = 0, suns = 0;
    if (scanf("%ld %ld", &pages, &size) != 2) return 1;
    uint32_t *page = malloc(size * sizeof *page);
    if (!page) return 1;
    for (; pages > 0; pages--) {
        for (long i = 0; i < size; i++) {
            seed = seed * 48271 % 2147483647;
            page[i] = alphabet[seed % 26];
        }

        for (long i = 0, j = size - 1; i < j; i++, j--) {
            uint32_t letter = page[i];
            page[i] = page[j];
            page[j] = letter;
        }

        uint32_t previous = ' ';
        for (long i = 0; i < size; i++) {
            uint32_t letter = page[i];
            if (letter == previous) doubles++;
            if (letter == U'🌙') {
                page[i] = U'☀';
                suns++;
            }
            previous = letter;
        }
    }
    printf("doubles %ld\nsuns %ld\n", doubles, suns);
    for (long i = 0; i < size; i += size / 20) put(page[i]);
    putchar('\n');
    free(page);
    return 0;
}
