#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
typedef struct { int n; uint64_t w[2048]; } Big;
typedef unsigned __int128 u128;
static Big A, B, best;
static void set(Big *b, uint64_t v) { b->n = 1; b->w[0] = v; }
/* p += a * x, where p <= x */
static void addmul(Big *p, const Big *x, uint64_t a) {
  while (p->n < x->n) p->w[p->n++] = 0;
  uint64_t c = 0;
  for (int i = 0, n = x->n; i < n; i++) { u128 t = (u128)x->w[i] * a + p->w[i] + c; p->w[i] = t; c = t >> 64; }
  if (c) p->w[p->n++] = c;
}
static uint64_t rem(const Big *b, uint64_t m) { uint64_t r = 0; for (int i = b->n; i--;) r = ((u128)r << 64 | b->w[i]) % m; return r; }
static int greater(const Big *a, const Big *b) {
  if (a->n != b->n) return a->n > b->n;
  for (int i = a->n; i--;) if (a->w[i] != b->w[i]) return a->w[i] > b->w[i];
  return 0;
}
static Big *solve(long D) {
  long root = sqrt(D), m = 0, d = 1, a = root; Big *x = &A, *p = &B;
  set(p, 1);
  if (root * root == D) return p;
  set(x, root);
  for (long k = 1;; k++) {
    m = d * a - m; d = (D - m * m) / d;
    if (d == 1 && k % 2 == 0) return x;
    a = (root + m) / d;
    addmul(p, x, a);
    Big *t = p; p = x; x = t;
  }
}
int main(void) {
  long n, bestD = 0, check = 0;
  if (scanf("%ld", &n) != 1) return 1;
  for (long D = 1; D <= n; D++) {
    Big *x = solve(D);
    check = (check + rem(x, 1000000007)) % 1000000007;
    if (greater(x, &best)) { best = *x; bestD = D; }
  }
  printf("D = %ld\nx ends in %lu\n%ld\n", bestD, rem(&best, 1000000000), check);
}
