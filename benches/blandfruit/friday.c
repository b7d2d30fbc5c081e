#include <stdio.h>
int main(void) {
  long n, year = 2000, found = 0; int wd = 6, c4 = 0, c100 = 0, c400 = 0;
  if (scanf("%ld", &n) != 1) return 1;
  while (n--) {
    for (int m = 1; m <= 12; m++) {
      int len = m == 2 ? 28 + (!c4 && (c100 || !c400)) : m == 4 || m == 6 || m == 9 || m == 11 ? 30 : 31;
      for (int d = 1; d <= len; d++) { if (d == 13 && wd == 5) found++; if (wd == 7) wd = 0; wd++; }
    }
    year++;
    if (++c4 == 4) c4 = 0;
    if (++c100 == 100) { c100 = 0; if (++c400 == 4) c400 = 0; }
  }
  printf("%ld Fridays the 13th before %ld\n", found, year);
}
