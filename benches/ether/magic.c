/* "Four is magic". Each function writes at p and returns the end of what it wrote. */
#include <stdio.h>
#include <string.h>

static const char *small[] = {"zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten",
    "eleven", "twelve", "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen"};
static const char *tens[] = {"", "", "twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety"};

static char *below_thousand(char *p, int n) {
    if (n > 99) {
        p = stpcpy(stpcpy(p, small[n / 100]), " hundred");
        n %= 100;
        if (n == 0) return p;
        *p++ = ' ';
    }
    if (n < 20) return stpcpy(p, small[n]);
    p = stpcpy(p, tens[n / 10]);
    if (n % 10) {
        *p++ = '-';
        p = stpcpy(p, small[n % 10]);
    }
    return p;
}

static char *spell(char *p, int n) {
    if (n < 1000) return below_thousand(p, n);
    int unit = n > 999999 ? 1000000 : 1000;
    p = stpcpy(below_thousand(p, n / unit), n > 999999 ? " million" : " thousand");
    if (n % unit == 0) return p;
    *p++ = ' ';
    return spell(p, n % unit);
}

static int letters(const char *s) {
    int count = 0;
    for (; *s; s++) count += *s != ' ' && *s != '-';
    return count;
}

static char *chain(char *p, int n) {
    if (n == 4) return stpcpy(p, "four is magic.");
    char *end = spell(p, n);
    int size = letters(p);
    end = stpcpy(spell(stpcpy(end, " is "), size), ", ");
    return chain(end, size);
}

int main(void) {
    char sentence[1024];
    int limit;
    long total = 0, record = 0;
    if (scanf("%d", &limit) != 1) return 1;
    for (int n = 0; n < limit; n++) {
        long len = chain(sentence, n) - sentence;
        total += len;
        if (len > record) {
            record = len;
            printf("%d: %s\n", n, sentence);
        }
    }
    printf("%ld characters in all\n", total);
    return 0;
}
