/* The twin of primes.bland: every loop test formats its counter in decimal and compares the text. */
#include <stdio.h>
#include <string.h>

typedef struct { size_t length; char digits[24]; } Numeral;

/* Gives a number that is not negative in decimal. */
static inline void format(Numeral *out, unsigned long number) {
    size_t length = 1;
    for (unsigned long rest = number; rest >= 10; rest /= 10) length++;
    for (size_t at = length; at > 0; number /= 10) out->digits[--at] = (char)('0' + number % 10);
    out->length = length;
}

static inline int same(const Numeral *a, const Numeral *b) {
    if (a->length != b->length) return 0;
    for (size_t at = 0; at < a->length; at++)
        if (a->digits[at] != b->digits[at]) return 0;
    return 1;
}

int main(void) {
    Numeral n, c_text, d_text, text;
    if (scanf("%23s", n.digits) != 1) return 1;
    n.length = strlen(n.digits);

    unsigned long primes = 0, last = 0, before = 0, c = 1;
    do {
        format(&c_text, ++c);
        for (unsigned long d = 2;; d++) {
            format(&d_text, d);
            if (same(&d_text, &c_text)) {
                primes++;
                before = last;
                last = c;
                break;
            }
            unsigned long k = 0, rest = 0;
            do {
                format(&text, ++rest);
                if (same(&text, &d_text)) rest = 0;
                format(&text, ++k);
            } while (!same(&text, &c_text));
            if (rest == 0) break;
        }
    } while (!same(&c_text, &n));
    printf("%lu primes, the last %lu and %lu\n", primes, before, last);
    return 0;
}
