#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    esoc_fuzz::check(&esoc::Compiler::new(), "brainfuck", bytes);
});
