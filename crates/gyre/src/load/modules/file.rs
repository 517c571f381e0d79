//! `go.mod` and `go.work`, which share one syntax.

use std::path::Path;

use gyre_syntax::{Diagnostic, Pos, SourceFile, Sources};
use semver::Version;

use crate::load::files;

/// The language of a module that has no `go` line.
const DEFAULT_GO_VERSION: u32 = 16;

/// A module at one version.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Release {
    pub path: String,
    pub version: Version,
}

impl std::fmt::Display for Release {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}@v{}", self.path, self.version)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    /// Relative to the file that names it.
    Dir(String),
    Release(Release),
}

#[derive(Clone, Debug)]
pub(crate) struct Replace {
    pub path: String,
    /// `None` replaces every version.
    pub version: Option<Version>,
    pub target: Target,
}

/// The directives that decide what is built. The rest are accepted and dropped.
#[derive(Debug, Default)]
pub(crate) struct ModFile {
    pub module: Option<String>,
    /// `N` of `go 1.N`, and where that line is.
    pub go: Option<(u32, Pos)>,
    pub requires: Vec<Release>,
    pub excludes: Vec<Release>,
    pub replaces: Vec<Replace>,
    pub uses: Vec<String>,
}

impl ModFile {
    /// Unknown directives are errors only when `is_strict`, as a dependency may be newer than gyre.
    pub fn read(path: &Path, sources: &Sources, is_strict: bool) -> Result<ModFile, Diagnostic> {
        let bytes = files::read(path).map_err(|message| Diagnostic::new(Pos::NONE, message))?;
        ModFile::parse(&*files::register(sources, &path.to_string_lossy(), bytes)?, is_strict)
    }

    pub fn parse(source: &SourceFile, is_strict: bool) -> Result<ModFile, Diagnostic> {
        let mut file = ModFile::default();
        let mut block: Option<(String, Pos)> = None;
        let mut offset = 0;
        for line in source.text().split_inclusive('\n') {
            let pos = source.pos(offset + line.len() - line.trim_start().len());
            offset += line.len();
            let words = words(line).ok_or_else(|| Diagnostic::new(pos, "invalid quoted string"))?;
            let words: Vec<&str> = words.iter().map(String::as_str).collect();
            let outcome = match (&block, words.as_slice()) {
                (_, []) | (None, [_, "(", ")"]) => continue,
                (None, [verb, "("]) => {
                    block = Some(((*verb).into(), pos));
                    continue;
                }
                (Some(_), [")"]) => {
                    block = None;
                    continue;
                }
                (Some((verb, _)), arguments) => file.directive(verb, arguments, pos, is_strict),
                (None, [verb, arguments @ ..]) => file.directive(verb, arguments, pos, is_strict),
            };
            outcome.map_err(|message| Diagnostic::new(pos, message))?;
        }
        block.map_or(Ok(file), |(verb, pos)| {
            Err(Diagnostic::new(pos, format!("{verb} block has no closing )")))
        })
    }

    fn directive(&mut self, verb: &str, arguments: &[&str], pos: Pos, is_strict: bool) -> Result<(), String> {
        match (verb, arguments) {
            ("module", _) if self.module.is_some() => return Err("repeated module statement".into()),
            ("module", [path]) => self.module = Some((*path).into()),
            ("go", _) if self.go.is_some() => return Err("repeated go statement".into()),
            ("go", [version]) => {
                let invalid = || format!("invalid go version '{version}': must match format 1.23.0");
                self.go = Some((go_version(version).ok_or_else(invalid)?, pos));
            }
            ("require", [path, version]) => self.requires.push(release(path, version)?),
            ("require", _) => return Err("usage: require module/path v1.2.3".into()),
            ("module", _) => return Err("usage: module module/path".into()),
            ("go", _) => return Err("go directive expects exactly one argument".into()),
            _ if !is_strict => {}
            ("exclude", [path, version]) => self.excludes.push(release(path, version)?),
            ("exclude", _) => return Err("usage: exclude module/path v1.2.3".into()),
            ("replace", _) => self.replaces.push(replace(arguments)?),
            ("use", [dir]) => self.uses.push((*dir).into()),
            ("use", _) => return Err("usage: use local/dir".into()),
            ("toolchain" | "godebug" | "retract" | "tool" | "ignore", _) => {}
            _ => return Err(format!("unknown directive: {verb}")),
        }
        Ok(())
    }

    pub fn go_version(&self) -> u32 {
        self.go.map_or(DEFAULT_GO_VERSION, |(minor, _)| minor)
    }
}

/// `N` of `1.N`, `1.N.P` or `1.NrcP`.
pub(super) fn go_version(text: &str) -> Option<u32> {
    text.strip_prefix("1.")?.split(|c: char| c == '.' || c.is_ascii_lowercase()).next()?.parse().ok()
}

fn version(text: &str) -> Result<Version, String> {
    let parse = |padding| Version::parse(&format!("{}{padding}", text.strip_prefix('v')?)).ok();
    ["", ".0", ".0.0"]
        .into_iter()
        .find_map(parse)
        .ok_or_else(|| format!("version {text:?} invalid: must be of the form v1.2.3"))
}

fn release(path: &str, text: &str) -> Result<Release, String> {
    crate::load::imports::validate(path).map_err(|_| format!("malformed module path {path:?}"))?;
    Ok(Release { path: path.into(), version: version(text)? })
}

fn replace(arguments: &[&str]) -> Result<Replace, String> {
    let (path, old_version, target) = match *arguments {
        [path, "=>", ref target @ ..] => (path, None, target),
        [path, old, "=>", ref target @ ..] => (path, Some(version(old)?), target),
        _ => ("", None, &[][..]),
    };
    let target =
        match *target {
            [dir] if dir.starts_with('.') || Path::new(dir).is_absolute() => Target::Dir(dir.into()),
            [_] => return Err(
                "replacement module without version must be directory path (rooted or starting with . or ..)"
                    .into(),
            ),
            [path, version] => Target::Release(release(path, version)?),
            _ => {
                return Err(
                    "usage: replace module/path [v1.2.3] => other/module v1.4 (or ../local/directory)".into(),
                );
            }
        };
    Ok(Replace { path: path.into(), version: old_version, target })
}

/// The words of a line up to any comment, with Go's quoting. `None` if a quoted word is malformed.
pub(crate) fn words(line: &str) -> Option<Vec<String>> {
    let mut words = Vec::new();
    let mut rest = line.trim_start();
    while !rest.is_empty() && !rest.starts_with("//") {
        let length = if let Some(quote) = rest.chars().next().filter(|c| matches!(c, '"' | '`')) {
            let mut is_escaped = false;
            let is_closing = |c| {
                !std::mem::replace(&mut is_escaped, false) && {
                    is_escaped = c == '\\' && quote == '"';
                    c == quote
                }
            };
            let length = rest[1..].find(is_closing)? + 2;
            words.push(String::from_utf8(gyre_syntax::unquote(&rest[..length])?).ok()?);
            length
        } else {
            let ends_word = |&(at, c): &(usize, char)| {
                c.is_whitespace() || c == '(' || c == ')' || rest[at..].starts_with("//")
            };
            let length = rest.char_indices().find(ends_word).map_or(rest.len(), |(at, _)| at.max(1));
            words.push(rest[..length].into());
            length
        };
        rest = rest[length..].trim_start();
    }
    Some(words)
}
