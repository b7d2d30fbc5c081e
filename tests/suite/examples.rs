//! Every example compiles without a warning and prints what `tests/examples` says.

use std::fs;

use crate::support::{ESOC, LANGUAGES, LEVELS, Sandbox, files_in, project, run};

#[test]
fn examples_print_what_is_expected() {
    for language in LANGUAGES {
        let examples = files_in(&project().join("examples").join(language.name));
        for example in examples.iter().filter(|path| path.is_file()) {
            let expectation = project()
                .join("tests/examples")
                .join(language.name)
                .join(example.file_name().unwrap());
            let input = fs::read(expectation.with_extension("in")).unwrap_or_default();
            let expected = fs::read_to_string(expectation.with_extension("out")).unwrap();
            for level in LEVELS {
                let sandbox = Sandbox::new();
                let outcome = run(
                    sandbox.command(ESOC).args(["run", level]).arg(example).env("ESOC_SEED", "1"),
                    &input,
                );
                assert_eq!(outcome.prints(&expected).stderr, "", "{}", example.display());
            }
        }
    }
}
