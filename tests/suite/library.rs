//! The crate's public API.

use esoc::{Compiler, Language, Severity, Source};

use crate::support::Sandbox;

#[test]
fn it_builds_what_the_command_builds() {
    let sandbox = Sandbox::with("a.ascf", "~(\"b.ascf\") <(n) <(m)");
    sandbox.write("lib/b.ascf", "$(n, num)");
    let (file, folder) = (sandbox.path("a.ascf"), sandbox.path("lib"));
    let compiler = Compiler::new().optimise(false).import_folder(&folder);
    let source = Source::file(&file);
    for (kind, compiled) in
        [("exe", compiler.executable(&source)), ("obj", compiler.object(&source))]
    {
        let compiled = compiled.unwrap();
        assert_eq!(
            compiled.warnings.iter().map(|warning| warning.severity()).collect::<Vec<_>>(),
            [Severity::Warning]
        );
        let arguments = [
            "build",
            file.to_str().unwrap(),
            "-O0",
            "-I",
            folder.to_str().unwrap(),
            "--emit",
            kind,
            "-o",
            "out",
        ];
        sandbox.esoc(&arguments).succeeds();
        assert!(compiled.bytes == sandbox.read("out"));
    }
}

#[test]
fn its_errors_are_diagnostics() {
    let kube = Language::from_path("a.KUBIC").unwrap();
    let error = Compiler::new().executable(&Source::text("art", kube, "+\n (")).unwrap_err();
    assert_eq!(error.diagnostics[0].location().unwrap().to_string(), "art:2:2");
    assert!(error.to_string().starts_with("error: this `(` is never closed"));
    assert!(
        Compiler::new().check(&Source::file("absent.etr"))[0].message().contains("cannot read")
    );
}
