//! What a built file is: static, small, and the same every time.

use crate::support::{LANGUAGES, Sandbox, project};

fn field(image: &[u8], offset: usize, size: usize) -> usize {
    image[offset..offset + size]
        .iter()
        .rev()
        .fold(0, |number, &byte| number << 8 | usize::from(byte))
}

fn segment_types(elf: &[u8]) -> Vec<usize> {
    let (table, size, count) = (field(elf, 0x20, 8), field(elf, 0x36, 2), field(elf, 0x38, 2));
    (0..count).map(|index| field(elf, table + index * size, 4)).collect()
}

#[test]
fn hello_world_is_small_and_needs_no_loader() {
    const LOAD: usize = 1;
    const DYNAMIC: usize = 2;
    const INTERPRETER: usize = 3;
    for language in LANGUAGES {
        let sandbox = Sandbox::new();
        sandbox.esoc(&["build", language.hello().to_str().unwrap()]).succeeds();
        let executable = sandbox.read("hello");
        assert!(executable.len() <= 32 * 1024, "{}: {} bytes", language.name, executable.len());
        let segments = segment_types(&executable);
        assert!(
            segments.contains(&LOAD)
                && !segments.contains(&DYNAMIC)
                && !segments.contains(&INTERPRETER)
        );
        assert!(sandbox.program("hello", "").succeeds().text().starts_with("Hello"));
    }
}

#[test]
fn building_twice_gives_the_same_bytes() {
    let example = std::fs::read_to_string(project().join("examples/ether/pi.etr")).unwrap();
    // Large enough to be compiled in pieces, on several threads.
    for (name, source) in
        [("large.etr", example.repeat(30)), ("large.kubic", "v<(->+>++<<)>^(>)<".repeat(1000))]
    {
        let [first, second] = [(); 2].map(|()| {
            let sandbox = Sandbox::with(name, &source);
            sandbox.esoc(&["build", name]).succeeds();
            sandbox.read("large")
        });
        assert!(first == second, "{name}");
    }
}

#[test]
fn the_source_is_not_in_the_executable() {
    let sandbox =
        Sandbox::with("a.etr", "# a telltale remark\nfornumb(input('')): { println(multi(6, 7)) }");
    sandbox.esoc(&["build", "a.etr"]).succeeds();
    let executable = String::from_utf8_lossy(&sandbox.read("a")).into_owned();
    assert!(!executable.contains("telltale") && !executable.contains("fornumb"));
    sandbox.program("a", "2\n").prints("42\n42\n");
}
