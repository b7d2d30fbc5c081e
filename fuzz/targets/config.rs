#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let compiler = esoc::Compiler::new().config(file.path());
    esoc_fuzz::check(&compiler, "ether", b"# a comment\nprintln(1");
});
