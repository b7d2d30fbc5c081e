//! What the fuzz targets share.

use esoc::{Compiler, Language, Source};

/// Takes any bytes through a front end, and renders what it says of them.
pub fn check(compiler: &Compiler, language: &str, bytes: &[u8]) {
    let language = Language::from_name(language).expect("the target names a language");
    for diagnostic in compiler.check(&Source::text("fuzz", language, bytes)) {
        let is_harmless = |character: char| !character.is_control() || "\n\t".contains(character);
        assert!(diagnostic.to_string().chars().all(is_harmless), "{diagnostic:?}");
    }
}
