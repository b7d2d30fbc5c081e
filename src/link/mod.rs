//! Links a program's object with the runtime.

mod outside;
mod wild;

use std::path::Path;

use crate::diagnostic::Problem;
use crate::session::options::Options;
use crate::session::target::Target;

const OBJECT_NAME: &str = "program.o";
const RUNTIME_NAME: &str = "runtime.a";
const MINGW_LINKER: &str = if cfg!(windows) { "ld" } else { "x86_64-w64-mingw32-ld" };

/// Whether another program does the linking.
pub fn is_outside(options: &Options) -> bool {
    options.linker.is_some() || options.target == Target::WindowsX86_64
}

pub fn executable(
    object: Vec<u8>,
    runtime: &'static [u8],
    options: &Options,
) -> Result<Vec<u8>, Problem> {
    let mut flags = vec!["--gc-sections"];
    flags.extend((!options.debug_info).then_some("-s"));
    flags.extend_from_slice(match options.target {
        Target::LinuxX86_64 | Target::LinuxAarch64 => &["-static"],
        Target::WindowsX86_64 => &["--no-insert-timestamp", "--undefined=mainCRTStartup"],
    });
    match (&options.linker, options.target) {
        (Some(linker), _) => {
            outside::link(linker, &object, runtime, &flags, "check the path given to `--linker`")
        }
        (None, Target::LinuxX86_64) => wild::link("elf_x86_64", object, runtime, &flags),
        (None, Target::LinuxAarch64) => wild::link("aarch64linux", object, runtime, &flags),
        (None, Target::WindowsX86_64) => {
            let advice = "install MinGW's linker: the package is `binutils-mingw-w64-x86-64` on Debian and Ubuntu (`gcc-mingw-w64-x86-64` includes it), and `mingw64-binutils` on Fedora";
            outside::link(Path::new(MINGW_LINKER), &object, runtime, &flags, advice)
        }
    }
}
