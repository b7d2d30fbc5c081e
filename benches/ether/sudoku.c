/* Sudoku solver by recursive backtracking. */
#include <stdio.h>

static char grid[82];
static long guesses;

static int first_blank(void) {
    for (int i = 0; i < 81; i++)
        if (grid[i] == '.') return i;
    return -1;
}

static int fits(int where, char what) {
    int row = where / 9, col = where % 9, corner = row / 3 * 27 + col / 3 * 3;
    for (int k = 0; k < 9; k++) {
        if (grid[row * 9 + k] == what) return 0;
        if (grid[k * 9 + col] == what) return 0;
        if (grid[corner + k / 3 * 9 + k % 3] == what) return 0;
    }
    return 1;
}

static int solve(void) {
    int spot = first_blank();
    if (spot < 0) return 1;
    for (char digit = '1'; digit <= '9'; digit++)
        if (fits(spot, digit)) {
            guesses++;
            grid[spot] = digit;
            if (solve()) return 1;
            grid[spot] = '.';
        }
    return 0;
}

static void show(void) {
    for (int r = 0; r < 9; r++) {
        if (r == 3 || r == 6) puts("------+-------+------");
        for (int c = 0; c < 9; c++) {
            if (c == 3 || c == 6) fputs("| ", stdout);
            putchar(grid[r * 9 + c]);
            putchar(c < 8 ? ' ' : '\n');
        }
    }
}

int main(void) {
    int count;
    if (scanf("%d", &count) != 1) return 1;
    for (int p = 1; p <= count; p++) {
        if (scanf("%81s", grid) != 1) return 1;
        guesses = 0;
        printf("Puzzle %d\n", p);
        if (solve()) show();
        else puts("no solution");
        printf("%ld guesses\n", guesses);
    }
    return 0;
}
