//! A bound on work that can grow with the square of a program's size, such as many imports of many
//! names, or many calls of a name that many functions have.

use super::tree::Program;
use crate::diagnostic::Problem;
use crate::source::Span;

const FREE: usize = 500_000;
const PER_ARGUMENT: usize = 12;

pub struct Budget(usize);

impl Budget {
    pub fn for_program(program: &Program) -> Self {
        Self(FREE + PER_ARGUMENT * program.size)
    }

    pub fn spend(&mut self, work: usize, span: Span) -> Result<(), Problem> {
        self.0 = self.0.checked_sub(work).ok_or_else(|| {
            Problem::error("this program's names have too many possible meanings to compile")
                .at(span, "the limit is reached here")
                .help("import each file in fewer places and through fewer files, and give functions names of their own")
        })?;
        Ok(())
    }
}
