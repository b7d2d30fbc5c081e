/* The twin of recursion.etr. */
#include <stdio.h>

static long moves, distance;

static long ackermann(long m, long n) {
    if (m == 0) return n + 1;
    if (n == 0) return ackermann(m - 1, 1);
    return ackermann(m - 1, ackermann(m, n - 1));
}

static long choose(long n, long k) {
    if (k == 0 || k == n) return 1;
    return choose(n - 1, k - 1) + choose(n - 1, k);
}

static void hanoi(long discs, long from, long to, long spare) {
    if (discs > 0) {
        hanoi(discs - 1, from, spare, to);
        moves++;
        distance += (to - from) * (to - from);
        hanoi(discs - 1, spare, to, from);
    }
}

int main(void) {
    long n, row, discs;
    if (scanf("%ld %ld %ld", &n, &row, &discs) != 3) return 1;
    printf("ackermann %ld\n", ackermann(3, n));
    printf("choose %ld\n", choose(row, row / 2));
    hanoi(discs, 0, 2, 1);
    printf("moves %ld\ndistance %ld\n", moves, distance);
    return 0;
}
