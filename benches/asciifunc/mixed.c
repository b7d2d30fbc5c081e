// The twin of mixed.ascf, with a function for each type. A string is a view of the letters.
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    const char *text;
    long length;
} String;

static const char letters[] = "thequickbrownfoxjumpsoverthelazydog";
static long repeats, rises, truths;

static int compare(String a, String b) {
    int order = memcmp(a.text, b.text, a.length < b.length ? a.length : b.length);
    return order ? order : (a.length > b.length) - (a.length < b.length);
}

static long clamp(long value, long low, long high) { return value < low ? low : value > high ? high : value; }

static String slice(String value, long low, long high) {
    low = clamp(low, 0, value.length);
    return (String){value.text + low, clamp(high, low, value.length) - low};
}

static void follow_number(long before, long after) {
    if (after == before) repeats++;
    if (after > before) rises++;
    if (clamp(after, 0, 2)) truths++;
}

static void follow_string(String before, String after) {
    if (after.length == before.length && memcmp(after.text, before.text, after.length) == 0) repeats++;
    if (compare(after, before) > 0) rises++;
    if (slice(after, 0, 2).length) truths++;
}

static void follow_flag(bool before, bool after) {
    if (after == before) repeats++;
    if (after > before) rises++;
    if (after) truths++;
}

int main(void) {
    long rounds, number = 0, last_number = 0, start = 0, width = 0;
    String all = {letters, sizeof letters - 1}, last_word = {letters, 0};
    bool last_flag = false;
    if (scanf("%ld", &rounds) != 1) return 1;
    for (; rounds > 0; rounds--) {
        number += 37;
        if (number > 50) number -= 101;
        start += 11;
        if (start > 30) start -= 31;
        width += 3;
        if (width > 4) width -= 5;
        String word = slice(all, start, start + width);
        bool flag = number > start;

        follow_number(last_number, number);
        follow_string(last_word, word);
        follow_flag(last_flag, flag);

        last_number = number;
        last_word = word;
        last_flag = flag;
    }
    printf("%ld\n%ld\n%ld\n", repeats, rises, truths);
    return 0;
}
