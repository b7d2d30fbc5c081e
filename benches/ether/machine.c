/* The twin of machine.etr. */
#include <stdio.h>
#include <string.h>

enum { ROOM = 1000 };

static char tape[ROOM], written[ROOM];
static long head, steps, written_length;

static long skip(const char *code, long pc, long direction) {
    for (long depth = direction; depth != 0;) {
        pc += direction;
        if (code[pc] == '[') depth++;
        if (code[pc] == ']') depth--;
    }
    return pc;
}

static void run(const char *code, long length) {
    for (long pc = 0; pc < length; pc++, steps++) {
        switch (code[pc]) {
        case '>': head++; break;
        case '<': head--; break;
        case '+': tape[head] = (tape[head] + 1) % 10; break;
        case '-': tape[head] = (tape[head] + 9) % 10; break;
        case '.': written[written_length++] = '0' + tape[head]; break;
        case '[': if (tape[head] == 0) pc = skip(code, pc, 1); break;
        case ']': if (tape[head] != 0) pc = skip(code, pc, -1); break;
        }
    }
}

int main(void) {
    char program[ROOM];
    for (long times; scanf("%ld %999s", &times, program) == 2;) {
        long length = strlen(program);
        for (; times > 0; times--) run(program, length);
    }
    printf("written %s\nsteps %ld\n", written, steps);
    return 0;
}
