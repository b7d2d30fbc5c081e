//! Finds the file that a `~` names, and sees that each file is read once.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::tree::BodyId;
use crate::diagnostic::Problem;
use crate::session::Session;
use crate::source::{Files, SourceFile};

const DEEPEST_IMPORTS: usize = 256;

#[derive(Default)]
pub struct Imports {
    /// The files that are being read, outermost first.
    open: Vec<(Option<PathBuf>, Arc<SourceFile>)>,
    /// The top level of each finished file, and how deep the imports below it go.
    finished: FxHashMap<PathBuf, (BodyId, usize)>,
    /// For each open file, how deep the imports below it go so far.
    depths: Vec<usize>,
}

pub enum Found {
    Known(BodyId),
    New(Arc<SourceFile>),
}

impl Imports {
    pub fn open(&mut self, file: &Arc<SourceFile>, files: &dyn Files) {
        let identity = file.path.as_ref().map(|path| files.identity(path));
        self.open.push((identity, Arc::clone(file)));
        self.depths.push(0);
    }

    pub fn close(&mut self, top_level: BodyId) {
        let depth = self.depths.pop().unwrap_or(0);
        if let Some((Some(identity), _)) = self.open.pop() {
            self.finished.insert(identity, (top_level, depth));
        }
        self.note_depth(depth);
    }

    fn note_depth(&mut self, below_import: usize) {
        if let Some(depth) = self.depths.last_mut() {
            *depth = (below_import + 1).max(*depth);
        }
    }

    pub fn find(&mut self, written: &str, session: &mut Session) -> Result<Found, Problem> {
        let path = self.search(written, &session.options.import_folders, &*session.files)?;
        let identity = session.files.identity(&path);
        let is_same = |(open, _): &(Option<PathBuf>, _)| open.as_ref() == Some(&identity);
        if let Some(first) = self.open.iter().position(is_same) {
            let cycle = self.open[first..].iter().chain([&self.open[first]]);
            let names: Vec<_> = cycle.map(|(_, file)| file.name.as_str()).collect();
            return Err(Problem::error(format!("importing `{written}` makes a cycle"))
                .note(format!("the cycle is {}", names.join(" -> ")))
                .help("move what both files need into a third"));
        }
        let known = self.finished.get(&identity).copied();
        if self.open.len() + known.map_or(0, |(_, depth)| depth) > DEEPEST_IMPORTS {
            let message =
                format!("imports go more than {DEEPEST_IMPORTS} deep, which is the limit");
            return Err(Problem::error(message).help("import the files side by side"));
        }
        match known {
            Some((top_level, depth)) => {
                self.note_depth(depth);
                Ok(Found::Known(top_level))
            }
            None => session.read_file(&path).map(Found::New),
        }
    }

    fn search(
        &self,
        written: &str,
        folders: &[PathBuf],
        files: &dyn Files,
    ) -> Result<PathBuf, Problem> {
        let beside = self.open.last().and_then(|(_, file)| file.path.as_deref()?.parent());
        let folders =
            beside.into_iter().chain([Path::new("")]).chain(folders.iter().map(PathBuf::as_path));
        let places: IndexSet<_> = folders.map(|folder| folder.join(written)).collect();
        if let Some(found) = places.iter().find(|place| files.is_file(place)) {
            return Ok(found.clone());
        }
        for place in &places {
            if let Err(cause) = files.is_plain(place)
                && cause.kind() == io::ErrorKind::PermissionDenied
            {
                return Err(Problem::io(format!("cannot read `{}`", place.display()), &cause));
            }
        }
        let problem = Problem::error(format!("cannot find the file `{written}` to import"));
        let tried = |problem: Problem, place: &PathBuf| {
            let remark =
                if files.is_plain(place).is_ok() { ", which is not a plain file" } else { "" };
            problem.note(format!("tried `{}`{remark}", place.display()))
        };
        let help = if places.iter().any(|place| files.is_file(&place.with_added_extension("ascf")))
        {
            "write the file's whole name, with `.ascf`"
        } else if Path::new(written).is_absolute() {
            "check the path"
        } else {
            "name the folder that it is in with `-I`"
        };
        Err(places.iter().fold(problem, tried).help(help))
    }
}
