//! `Config.json`, which is read at compile time.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value};

use crate::diagnostic::{Lint, Problem, Severity, suggest};
use crate::session::Session;
use crate::source::{Files, SourceFile};

const NAME: &str = "Config.json";
const KEYS: [&str; 5] =
    ["Debug", "Announce_comments", "File_picker", "Error_length", "Default_file"];

pub struct Config {
    pub debug: bool,
    pub announce_comments: bool,
    pub error_length: usize,
    pub file_picker: bool,
    /// Already joined to the config's folder.
    pub default_file: Option<PathBuf>,
    /// The text of the file, for the debug report.
    pub written: String,
}

impl Default for Config {
    fn default() -> Self {
        let written = "none, so the defaults".to_owned();
        Self {
            debug: false,
            announce_comments: false,
            error_length: 10,
            file_picker: true,
            default_file: None,
            written,
        }
    }
}

impl Config {
    /// Reports what is wrong with the file, and gives defaults in its place.
    pub fn load(session: &mut Session, source: Option<&Path>) -> Self {
        let files = &*session.files;
        let beside_source = || find_in(source?.parent()?, files);
        let Some(path) = session
            .options
            .config
            .clone()
            .or_else(beside_source)
            .or_else(|| find_in(Path::new(""), files))
        else {
            return Self::default();
        };
        match session.read_file(&path) {
            Ok(file) => Self::parse(&file, session),
            Err(problem) => {
                session.report(problem);
                Self::default()
            }
        }
    }

    pub fn parse(file: &SourceFile, session: &mut Session) -> Self {
        let mut config = Self { written: file.text.trim().to_owned(), ..Self::default() };
        let settings =
            serde_json::from_str::<Map<String, Value>>(&file.text).unwrap_or_else(|error| {
                session.report(malformed(file, &error));
                Map::new()
            });
        for (key, value) in &settings {
            let span = || {
                let start = file.text.find(&format!("\"{key}\""));
                start.map(|start| file.span(start..start + key.len() + 2))
            };
            if let Err(wanted) = config.set(key, value, file) {
                session.report(
                    Problem::error(format!("`{key}` must be {wanted}, not `{value}`"))
                        .at(span().unwrap_or(file.span(0..0)), "this setting"),
                );
            } else if !KEYS.contains(&key.as_str())
                && session.has_room_for(Severity::Warning)
                && !session.allows(Lint::UnknownSetting)
                && let Some(likely) = suggest::closest(key, KEYS)
                && let Some(span) = span()
            {
                let message = format!("there is no setting named `{key}`");
                let problem =
                    Problem::warning(Lint::UnknownSetting, message).at(span, "so it is ignored");
                session.report(problem.suggest(span.part(1..1 + key.len()), Some(likely)));
            }
        }
        config
    }

    /// On failure, says what the value should have been.
    fn set(&mut self, key: &str, value: &Value, file: &SourceFile) -> Result<(), &'static str> {
        let whole = value
            .as_f64()
            .or_else(|| value.as_str()?.trim().parse().ok())
            .filter(|number| *number >= 0.0 && number.fract() == 0.0)
            .map(|number| number as usize);
        let count = whole.or(value.as_bool().map(usize::from));
        let switch = count.filter(|&count| count <= 1).map(|count| count == 1).ok_or("0 or 1");
        match key {
            "Debug" => self.debug = switch?,
            "Announce_comments" => self.announce_comments = switch?,
            "File_picker" => self.file_picker = switch?,
            "Error_length" => self.error_length = count.ok_or("a whole number, 0 or more")?,
            "Default_file" if !value.is_null() => {
                let folder = file.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
                self.default_file = Some(folder.join(value.as_str().ok_or("a path in quotes")?));
            }
            _ => {}
        }
        Ok(())
    }
}

fn find_in(folder: &Path, files: &dyn Files) -> Option<PathBuf> {
    let usual = folder.join(NAME);
    if files.is_file(&usual) {
        return Some(usual);
    }
    let names = files.names_in(folder).into_iter().filter(|name| name.eq_ignore_ascii_case(NAME));
    names.map(|name| folder.join(name)).filter(|path| files.is_file(path)).min()
}

fn malformed(file: &SourceFile, error: &serde_json::Error) -> Problem {
    let line = file.line_range(error.line().max(1) as u32);
    let offset = file
        .text
        .floor_char_boundary((line.start + error.column().saturating_sub(1)).min(line.end));
    let description = error.to_string();
    let what = description.rsplit_once(" at line ").map_or(description.as_str(), |(what, _)| what);
    Problem::error(format!("`{}` is not a JSON object", file.name))
        .at(file.character_span(offset), what)
        .help("write the settings as in `{\"Debug\": 0, \"Error_length\": 10}`")
}
