// Starts a program as only another Windows program can. `windows.rs` builds it with MinGW.
//
//     launcher.exe SITUATION COMMAND
#include <stdio.h>
#include <string.h>
#include <windows.h>

static HANDLE start(char *command, HANDLE input) {
    STARTUPINFOA startup = {
        .cb = sizeof startup,
        .dwFlags = STARTF_USESTDHANDLES,
        .hStdInput = input,
        .hStdOutput = GetStdHandle(STD_OUTPUT_HANDLE),
        .hStdError = GetStdHandle(STD_ERROR_HANDLE),
    };
    PROCESS_INFORMATION process;
    if (!CreateProcessA(NULL, command, NULL, NULL, TRUE, 0, NULL, NULL, &startup, &process)) {
        ExitProcess(2);
    }
    return process.hProcess;
}

static DWORD wait_for(HANDLE process) {
    DWORD status = 0;
    WaitForSingleObject(process, INFINITE);
    GetExitCodeProcess(process, &status);
    return status;
}

static BOOL WINAPI outlive(DWORD event) {
    (void)event;
    return TRUE;
}

// Shares the console, as a shell does, and reports how the program left it. Temporary files go
// where a test can see them.
static int as_shell(char *command) {
    HANDLE console = GetStdHandle(STD_OUTPUT_HANDLE);
    DWORD before = ENABLE_PROCESSED_OUTPUT | ENABLE_WRAP_AT_EOL_OUTPUT, after = 0;
    SetConsoleCtrlHandler(outlive, TRUE);
    SetConsoleMode(console, before);
    SetEnvironmentVariableA("TMP", "temporary");
    DWORD status = wait_for(start(command, GetStdHandle(STD_INPUT_HANDLE)));
    GetConsoleMode(console, &after);
    // In one write, as the console puts escape sequences round each.
    char report[64];
    int length = snprintf(report, sizeof report, "\n[status=%lx,mode=%s]\n", status, before == after ? "kept" : "changed");
    DWORD written = 0;
    WriteFile(console, report, (DWORD)length, &written, NULL);
    return 0;
}

// Writes nothing, and then a line, to the program's input. A pipe of messages keeps the two apart.
static int with_empty_write(char *command) {
    char name[64];
    snprintf(name, sizeof name, "\\\\.\\pipe\\esoc-test-%lu", GetCurrentProcessId());
    SECURITY_ATTRIBUTES inherited = {.nLength = sizeof inherited, .bInheritHandle = TRUE};
    HANDLE writer = CreateNamedPipeA(name, PIPE_ACCESS_OUTBOUND, PIPE_TYPE_MESSAGE, 1, 64, 64, 0, NULL);
    HANDLE reader = CreateFileA(name, GENERIC_READ, 0, &inherited, OPEN_EXISTING, 0, NULL);
    HANDLE process = start(command, reader);
    CloseHandle(reader);
    DWORD written = 0;
    WriteFile(writer, "", 0, &written, NULL);
    FlushFileBuffers(writer);
    WriteFile(writer, "line\n", 5, &written, NULL);
    FlushFileBuffers(writer);
    CloseHandle(writer);
    return (int)wait_for(process);
}

int main(int count, char **arguments) {
    if (count != 3) {
        return 2;
    }
    return strcmp(arguments[1], "shell") == 0 ? as_shell(arguments[2]) : with_empty_write(arguments[2]);
}
