//! Build constraints: the `//go:build` line, or the older `// +build` lines, above the package clause.

/// A condition on build tags.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Constraint {
    Tag(String),
    Not(Box<Constraint>),
    All(Vec<Constraint>),
    Any(Vec<Constraint>),
}

/// Bounds the recursion of parsing and evaluating.
const MAX_OPERATORS: usize = 1000;

impl Constraint {
    /// The constraint of a file, read from its leading comments alone. With none, it always holds.
    ///
    /// An error is a byte offset and a message.
    pub fn of_file(text: &str) -> Result<Constraint, (usize, String)> {
        let mut rest =
            if text.starts_with("#!") { text.split_once('\n').map_or("", |(_, rest)| rest) } else { text };
        let mut modern = None;
        // Old lines count only when a blank line follows their block of comments.
        let (mut old, mut old_confirmed) = (Vec::new(), 0);
        while !rest.is_empty() {
            rest = rest.trim_start_matches([' ', '\t', '\r']);
            if let Some(comment) = rest.strip_prefix("/*") {
                rest = comment.split_once("*/").map_or("", |(_, rest)| rest);
                continue;
            }
            let offset = text.len() - rest.len();
            let line;
            (line, rest) = rest.split_once('\n').unwrap_or((rest, ""));
            if line.is_empty() {
                old_confirmed = old.len();
                continue;
            }
            let Some(comment) = line.strip_prefix("//") else { break };
            if let Some(expression) = after_word(comment, "go:build") {
                let parsed = Self::parse(expression)
                    .map_err(|why| (offset, format!("parsing //go:build line: {why}")))?;
                if modern.replace(parsed).is_some() {
                    return Err((offset, "multiple //go:build comments".into()));
                }
            } else if let Some(options) = after_word(comment.trim_start(), "+build") {
                old.push(Self::parse_old(options));
            }
        }
        old.truncate(old_confirmed);
        Ok(modern.unwrap_or(Constraint::All(old)))
    }

    /// Parses an expression such as `linux && !cgo`.
    pub fn parse(mut text: &str) -> Result<Constraint, String> {
        if text.matches(['(', '!']).count() > MAX_OPERATORS {
            return Err("build expression too large".into());
        }
        let constraint = any(&mut text)?;
        match text.split_whitespace().next() {
            None => Ok(constraint),
            Some(token) => Err(format!("unexpected token {token}")),
        }
    }

    fn parse_old(options: &str) -> Constraint {
        let term = |term: &str| match term.strip_prefix('!') {
            Some(tag) => Constraint::Not(Box::new(Constraint::Tag(tag.into()))),
            None => Constraint::Tag(term.into()),
        };
        let option = |option: &str| Constraint::All(option.split(',').map(term).collect());
        Constraint::Any(options.split_whitespace().map(option).collect())
    }

    pub fn holds(&self, has_tag: &impl Fn(&str) -> bool) -> bool {
        match self {
            Constraint::Tag(tag) => has_tag(tag),
            Constraint::Not(inner) => !inner.holds(has_tag),
            Constraint::All(terms) => terms.iter().all(|term| term.holds(has_tag)),
            Constraint::Any(terms) => terms.iter().any(|term| term.holds(has_tag)),
        }
    }

    /// The greatest `N` such that the constraint can hold only from `go1.N` on.
    pub fn go_version(&self) -> Option<u32> {
        self.version_when(true)
    }

    fn version_when(&self, holds: bool) -> Option<u32> {
        match self {
            Constraint::Tag(tag) => tag.strip_prefix("go1.").filter(|_| holds)?.parse().ok(),
            Constraint::Not(inner) => inner.version_when(!holds),
            Constraint::All(terms) | Constraint::Any(terms) => {
                let versions = terms.iter().map(|term| term.version_when(holds));
                let needs_every_term = matches!(self, Constraint::All(_)) == holds;
                if needs_every_term { versions.max()? } else { versions.min()? }
            }
        }
    }
}

fn after_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    text.strip_prefix(word).filter(|rest| rest.is_empty() || rest.starts_with(char::is_whitespace))
}

fn eat(text: &mut &str, mark: &str) -> bool {
    text.trim_start().strip_prefix(mark).map(|rest| *text = rest).is_some()
}

type Parsed = Result<Constraint, String>;

fn joined(text: &mut &str, mark: &str, term: fn(&mut &str) -> Parsed) -> Result<Vec<Constraint>, String> {
    let mut terms = vec![term(text)?];
    while eat(text, mark) {
        terms.push(term(text)?);
    }
    Ok(terms)
}

fn any(text: &mut &str) -> Parsed {
    joined(text, "||", |text| joined(text, "&&", operand).map(Constraint::All)).map(Constraint::Any)
}

fn operand(text: &mut &str) -> Parsed {
    if eat(text, "!") {
        return Ok(Constraint::Not(Box::new(operand(text)?)));
    }
    if eat(text, "(") {
        let inner = any(text)?;
        return if eat(text, ")") { Ok(inner) } else { Err("missing close paren".into()) };
    }
    let word = text.trim_start();
    *text = word.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_' || c == '.');
    match (&word[..word.len() - text.len()], text.chars().next()) {
        ("", None) => Err("unexpected end of expression".into()),
        ("", Some(c)) => Err(format!("invalid syntax at {c}")),
        (tag, _) => Ok(Constraint::Tag(tag.into())),
    }
}
