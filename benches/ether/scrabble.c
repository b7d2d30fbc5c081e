#include <stdio.h>
#include <string.h>
#include <locale.h>
#include <wchar.h>
enum { RACK = 12 };
static long seed = 99;
static wchar_t bag[512], words[4096];
static int rnd(int below) { seed = seed * 48271 % 2147483647; return seed % below; }
static int find(const wchar_t *tiles, wchar_t c) {
    for (int h = 0; h < RACK; h++) if (tiles[h] == c) return h;
    return -1;
}
static int can_spell(const wchar_t *word, int len, const wchar_t *rack) {
    wchar_t tiles[RACK];
    memcpy(tiles, rack, sizeof tiles);
    for (int w = 0; w < len; w++) {
        int at = find(tiles, word[w]);
        if (at < 0) return 0;
        tiles[at] = L'_';
    }
    return 1;
}
int main(void) {
    int racks, record = 0;
    long score = 0;
    setlocale(LC_ALL, "C.UTF-8");
    if (scanf("%d %500ls %4000l[^\n]", &racks, bag, words) != 3) return 1;
    wcscat(words, L" ");
    int tiles = wcslen(bag);
    while (racks--) {
        wchar_t rack[RACK + 1] = {0};
        for (int k = 0; k < RACK; k++) rack[k] = bag[rnd(tiles)];
        int best = 0, len = 0, start = 0;
        for (int i = 0; words[i]; i++) {
            if (words[i] != L' ') continue;
            if (i - start > len && can_spell(words + start, i - start, rack)) { best = start; len = i - start; }
            start = i + 1;
        }
        score += len;
        if (len > record) {
            wchar_t word[64] = {0};
            wmemcpy(word, words + best, len);
            record = len;
            printf("%ls → %ls\n", rack, word);
        }
    }
    printf("очки: %ld\n", score);
}
