/* launch REPORT SECONDS COMMAND...: runs the command, for at most that many seconds, and writes its
 * exit status, wall time in nanoseconds and peak resident memory in KiB to the file REPORT.
 *
 * A child's peak starts at what it inherits from its parent. Forked from Python, every small program
 * would seem to need megabytes; forked from this, linked statically, it inherits about 0.25 MiB. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static long long nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000000LL + now.tv_nsec;
}

int main(int count, char **arguments) {
    if (count < 4) return 2;
    long long start = nanoseconds();
    pid_t child = fork();
    if (child == 0) {
        alarm(atoi(arguments[2]));
        execvp(arguments[3], arguments + 3);
        perror(arguments[3]);
        _exit(127);
    }
    int status;
    struct rusage usage;
    if (child < 0 || wait4(child, &status, 0, &usage) < 0) return 1;
    long long elapsed = nanoseconds() - start;

    FILE *report = fopen(arguments[1], "w");
    if (!report) return 1;
    int code = WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
    fprintf(report, "%d %lld %ld\n", code, elapsed, usage.ru_maxrss);
    return fclose(report) != 0;
}
