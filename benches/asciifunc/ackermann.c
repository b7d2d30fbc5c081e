#include <stdio.h>
static int ack(int m, int n) {
    if (!m) return n + 1;
    if (!n) return ack(m - 1, 1);
    return ack(m - 1, ack(m, n - 1));
}
int main(void) {
    int limit;
    if (scanf("%d", &limit) != 1) return 1;
    for (int m = 0; m < 4; m++) {
        printf("m=%d:", m);
        for (int n = 0; n <= limit; n++) printf(" %d", ack(m, n));
        putchar('\n');
    }
}
