//! What esoc prints about itself: its targets, completion scripts and its man page.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::arguments::{Arguments, EXAMPLES};
use crate::session::target::Target;

/// One a line, for scripts. The host's comes first.
pub fn targets() -> String {
    let mut targets: Vec<_> =
        Target::all().filter(|target| target.runtime(false).is_ok()).collect();
    targets.sort_by_key(|&target| !target.is_host());
    targets.into_iter().map(|target| format!("{}\n", target.name())).collect()
}

pub fn completions(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "esoc", &mut script);
    script
}

pub fn man_page() -> Vec<u8> {
    let mut page = Vec::new();
    write_man_page(&mut page).expect("a vector takes any bytes");
    page
}

/// One page, with a section for each command.
fn write_man_page(page: &mut Vec<u8>) -> io::Result<()> {
    let command = Arguments::command().disable_help_subcommand(true);
    let whole = Man::new(command.clone());
    whole.render_title(page)?;
    whole.render_name_section(page)?;
    writeln!(
        page,
        ".SH SYNOPSIS\n\\fBesoc\\fR \\fICOMMAND\\fR [\\fIOPTIONS\\fR]\n.br\n\\fBesoc\\fR [\\fIFILE\\fR] [\\fIOPTIONS\\fR]"
    )?;
    whole.render_options_section(page)?;
    for part in command.get_subcommands() {
        let mut options = Vec::new();
        Man::new(part.clone().disable_help_flag(true)).render_options_section(&mut options)?;
        let about = part.get_about().map(ToString::to_string).unwrap_or_default();
        writeln!(page, ".SH \"ESOC {}\"\n{about}.", part.get_name().to_uppercase())?;
        page.extend(String::from_utf8_lossy(&options).replace(".SH OPTIONS\n", "").bytes());
    }
    let examples = EXAMPLES.trim_start_matches("Examples:\n").replace('-', "\\-");
    writeln!(page, ".SH EXAMPLES\n.nf\n{examples}\n.fi")?;
    writeln!(
        page,
        ".SH \"EXIT STATUS\"\n0 on success, 1 for an error in the program or its files, 2 for wrong usage."
    )?;
    writeln!(page, "\\fBesoc run\\fR ends with the program's own status.")
}
