//! The import table, written out so that neither the build nor the link needs an import library.
//!
//! A function that `windows_sys` declares can be called once it is listed here.

/// For each DLL: a descriptor; its lookup table, and the copy that the loader overwrites with
/// addresses; the names; and for each function a jump through its address.
macro_rules! imports {
    ($($library:ident: $($function:ident)*;)*) => {
        core::arch::global_asm!(
            ".section .idata$2, \"dw\"",
            ".balign 8",
            $(
                concat!(".rva .Llookup_", stringify!($library)),
                ".long 0, 0",
                concat!(".rva .Lname_", stringify!($library), ", .Laddresses_", stringify!($library)),
            )*
            ".long 0, 0, 0, 0, 0",
            $(
                ".balign 8",
                concat!(".Llookup_", stringify!($library), ":"),
                $(concat!(".rva .Lname_", stringify!($function), "; .long 0"),)*
                ".quad 0",
                concat!(".Laddresses_", stringify!($library), ":"),
                $(
                    concat!(".globl __imp_", stringify!($function)),
                    concat!("__imp_", stringify!($function), ": .rva .Lname_", stringify!($function), "; .long 0"),
                )*
                ".quad 0",
                concat!(".Lname_", stringify!($library), ": .asciz \"", stringify!($library), ".dll\""),
                $(
                    ".balign 2",
                    concat!(".Lname_", stringify!($function), ": .short 0; .asciz \"", stringify!($function), "\""),
                )*
            )*
            ".section .text$imports, \"xr\"",
            $($(
                concat!(".globl ", stringify!($function)),
                concat!(stringify!($function), ": jmp qword ptr [rip + __imp_", stringify!($function), "]"),
            )*)*
            ".text",
        );
    };
}

imports! {
    kernel32:
        AddVectoredExceptionHandler CreateThread ExitProcess FileTimeToSystemTime
        FlushConsoleInputBuffer GetConsoleMode GetConsoleProcessList GetConsoleWindow
        GetCurrentThreadStackLimits GetEnvironmentVariableA GetFileType GetLastError
        GetNamedPipeInfo GetStdHandle GetSystemTimePreciseAsFileTime GetThreadContext
        QueryPerformanceCounter QueryPerformanceFrequency ReadConsoleW ReadFile ResumeThread
        SetConsoleCtrlHandler SetConsoleMode SetFilePointerEx SetLastError SetThreadStackGuarantee
        Sleep SuspendThread SystemTimeToTzSpecificLocalTime VirtualAlloc VirtualFree VirtualProtect
        WriteConsoleW WriteFile;
    bcrypt: BCryptGenRandom;
    ws2_32: WSAStartup connect send socket;
}
