//! Links a program's object with the runtime.
//!
//! Both come from compilers that esoc knows, and the result is static. So a linker needs only four
//! steps: `gather` the sections that the entry point reaches, `layout` them by class, `relocate`
//! their bytes, and wrap them as `elf` or `pe`.

mod elf;
mod gather;
mod layout;
mod outside;
mod pe;
mod relocate;

use std::fmt::Display;

use crate::diagnostic::Problem;
use crate::session::options::Options;
use layout::Image;

pub fn executable(object: &[u8], runtime: &[u8], options: &Options) -> Result<Vec<u8>, Problem> {
    let is_windows = options.target.is_windows();
    let entry = if is_windows { "mainCRTStartup" } else { "_start" };
    if let Some(linker) = &options.linker {
        let undefined = format!("--undefined={entry}");
        let mut flags = vec!["--gc-sections"];
        flags.extend((!options.debug_info).then_some("-s"));
        flags.extend(if is_windows {
            vec!["--no-insert-timestamp", &undefined]
        } else {
            vec!["-static"]
        });
        return outside::link(linker, object, runtime, &flags);
    }
    let image = Image::new(gather::gather(object, runtime, entry, options.debug_info)?);
    if is_windows { pe::write(image) } else { elf::write(image) }
}

fn failure(cause: impl Display) -> Problem {
    Problem::error(format!("linking failed: {cause}"))
        .note("this is a bug in esoc; please report it")
}

fn too_large() -> Problem {
    Problem::error("the program is too large for this target's instructions to reach all of it")
        .help("make the program smaller")
}
