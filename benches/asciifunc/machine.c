// The twin of machine.ascf.
#include <stdio.h>

enum { ROOM = 1000 };

typedef struct {
    char digits[ROOM];
    long length;
} Stack;

static Stack left, right;
static char written[ROOM];
static long cell, steps, written_length;

static void push(Stack *stack, long digit) { stack->digits[stack->length++] = digit; }

static long pop(Stack *stack) { return stack->length ? stack->digits[--stack->length] : 0; }

static long skip(const char *code, long pc, long direction) {
    for (long depth = direction; depth != 0;) {
        pc += direction;
        if (code[pc] == '[') depth++;
        if (code[pc] == ']') depth--;
    }
    return pc;
}

static void run(const char *code) {
    for (long pc = 0; code[pc]; pc++, steps++) {
        switch (code[pc]) {
        case '>': push(&left, cell); cell = pop(&right); break;
        case '<': push(&right, cell); cell = pop(&left); break;
        case '+': cell = cell == 9 ? 0 : cell + 1; break;
        case '-': cell = cell == 0 ? 9 : cell - 1; break;
        case '[': if (cell == 0) pc = skip(code, pc, 1); break;
        case ']': if (cell != 0) pc = skip(code, pc, -1); break;
        case '.': written[written_length++] = '0' + cell; break;
        }
    }
}

int main(void) {
    char code[ROOM];
    for (long times; scanf("%ld %999s", &times, code) == 2;) {
        for (; times > 0; times--) run(code);
    }
    printf("%s\n%ld\n", written, steps);
    return 0;
}
