/* The twin of bigsum.etr. */
#include <stdio.h>

int main(void) {
    const long half = 1000000000000000; /* 10^15 */
    __int128 sum = (__int128)half * half;
    long limit;
    if (scanf("%ld", &limit) != 1) return 1;
    for (long i = 0; i < limit; i++) {
        long n = i + 1, steps = 0;
        while (n > 1) {
            steps++;
            long previous = n;
            n = previous / 2;
            if (previous % 2 == 1) n = previous * 3 + 1;
        }
        sum += steps;
    }
    printf("%ld%015ld\n", (long)(sum / half), (long)(sum % half));
    return 0;
}
