//! Errors in input: where, what, and how to mend it.

use std::fmt;

/// Characters shown on each side of the spot.
const CONTEXT: usize = 60;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Details {
    message: String,
    help: Option<String>,
    file: Option<String>,
    spot: Option<Spot>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Spot {
    line: usize,
    column: usize,
    before: String,
    after: String,
}

/// Input that cannot be read. `Display` shows the spot and says how to mend it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError(Box<Details>);

impl ReadError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            message: message.into(),
            ..Details::default()
        }))
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Points at a byte offset of `text`.
    pub(crate) fn at(mut self, text: &str, offset: usize) -> Self {
        let (head, tail) = text.split_at(text.floor_char_boundary(offset));
        let start = head.rsplit(['\n', '\r']).next().unwrap_or_default();
        let end = tail.split(['\n', '\r']).next().unwrap_or_default();
        let width = start.chars().count();
        let mut before: String = start
            .chars()
            .skip(width.saturating_sub(CONTEXT))
            .map(visible)
            .collect();
        if width > CONTEXT {
            before.insert(0, '…');
        }
        let breaks = head.matches(['\n', '\r']).count() - head.matches("\r\n").count();
        self.0.spot = Some(Spot {
            line: breaks + 1,
            column: width + 1,
            before,
            after: shorten(end),
        });
        self
    }

    /// Names the file in the message.
    #[must_use]
    pub fn in_file(mut self, name: &str) -> Self {
        self.0.file = Some(name.to_owned());
        self
    }

    /// The line and the column in characters, both from 1, if the fault has a spot.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.0.spot.as_ref().map(|spot| (spot.line, spot.column))
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details {
            message,
            help,
            file,
            spot,
        } = &*self.0;
        match (file, spot) {
            (Some(file), Some(spot)) => write!(f, "{file}:{}:{}: ", spot.line, spot.column)?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(spot)) => write!(f, "line {}, column {}: ", spot.line, spot.column)?,
            (None, None) => {}
        }
        f.write_str(message)?;
        if let Some(Spot {
            line,
            before,
            after,
            ..
        }) = spot
        {
            let (margin, indent) = (line.to_string().len(), before.chars().count());
            write!(
                f,
                "\n  {line} | {before}{after}\n  {:margin$} | {:indent$}^",
                "", ""
            )?;
        }
        help.iter()
            .try_for_each(|help| write!(f, "\n  help: {help}"))
    }
}

impl std::error::Error for ReadError {}

fn visible(c: char) -> char {
    match c {
        _ if c.is_whitespace() => ' ',
        _ if c.is_control() => '\u{fffd}',
        _ => c,
    }
}

pub(super) fn shorten(text: &str) -> String {
    let ellipsis = text.chars().nth(CONTEXT).map(|_| '…');
    text.chars()
        .take(CONTEXT)
        .map(visible)
        .chain(ellipsis)
        .collect()
}

/// A piece of input, fit to stand in a message.
pub(crate) fn clip(text: &str) -> String {
    format!("`{}`", shorten(text))
}

/// Suggests the known names nearest to a mistyped one.
pub(super) fn nearest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<String> {
    let key = |name: &str| shorten(name).to_lowercase();
    let wanted = key(name);
    let mut ranked: Vec<(usize, &str)> = Vec::new();
    // The bound keeps an error in a huge net quick.
    for candidate in known.take(200_000) {
        let other = key(candidate);
        let distance = strsim::osa_distance(&wanted, &other);
        // `a-b` without its quotes is read as `a`.
        ranked.push((
            if other.starts_with(&wanted) {
                distance.min(1)
            } else {
                distance
            },
            candidate,
        ));
    }
    ranked.sort_by_key(|entry| entry.0);
    let best = ranked.first()?.0;
    let mut names: Vec<String> = Vec::new();
    for (_, name) in ranked
        .iter()
        .take_while(|entry| entry.0 <= best + 1)
        .take(3)
    {
        let name = clip(&super::quoted(name));
        if !names.contains(&name) {
            names.push(name);
        }
    }
    Some(format!("the nearest names are {}", names.join(", ")))
}
