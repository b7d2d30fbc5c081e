/* The twin of mixed.etr. A value is a tagged union, and a string a view of the letters. */
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    enum { INTEGER, STRING, BOOLEAN } type;
    int length;
    union {
        long number;
        const char *text;
    };
} Value;

static const char letters[] = "thequickbrownfoxjumpsoverthelazydog";
static long repeats, rises, total;

static inline bool same(Value a, Value b) {
    if (a.type != b.type) return false;
    if (a.type != STRING) return a.number == b.number;
    return a.length == b.length && memcmp(a.text, b.text, a.length) == 0;
}

static inline bool ordered(Value a, Value b) {
    if (a.type != STRING) return a.number <= b.number;
    int order = memcmp(a.text, b.text, a.length < b.length ? a.length : b.length);
    return order ? order < 0 : a.length <= b.length;
}

static inline long weigh(Value value) {
    switch (value.type) {
    case INTEGER: return value.number % 7;
    case STRING: return value.length;
    default: return value.number;
    }
}

static inline void follow(Value before, Value after) {
    if (same(before, after)) repeats++;
    if (ordered(before, after)) rises++;
    total += weigh(after);
}

int main(void) {
    long rounds, seed = 11;
    if (scanf("%ld", &rounds) != 1) return 1;
    Value last_number = {INTEGER}, last_word = {STRING, 1, .text = letters};
    Value last_flag = {BOOLEAN}, last_item = {INTEGER};
    for (; rounds > 0; rounds--) {
        seed = seed * 48271 % 2147483647;
        Value number = {INTEGER, .number = seed % 100};
        Value word = {STRING, seed % 3 + 1, .text = letters + seed % 31};
        Value flag = {BOOLEAN, .number = number.number < 30};

        follow(last_number, number);
        follow(last_word, word);
        follow(last_flag, flag);

        Value item = seed % 7 == 0 ? word : seed % 7 == 1 ? flag : number;
        if (same(last_item, item)) repeats++;
        total += weigh(item);

        last_number = number;
        last_word = word;
        last_flag = flag;
        last_item = item;
    }
    printf("repeats %ld\nrises %ld\ntotal %ld\n", repeats, rises, total);
    return 0;
}
