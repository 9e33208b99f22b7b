//! Where a case's values came from, so that an error can show the line at fault.

use super::keys;
use crate::input::{InputError, text};
use annotate_snippets::renderer::DecorStyle;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use std::ops::Range;
use std::path::{Path, PathBuf};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// Longer lines, as in a binary file, are named and not shown.
const LONGEST_LINE: usize = 400;

#[derive(Debug, Clone)]
pub(super) struct Source {
    pub file: PathBuf,
    pub text: String,
    pub variant: Option<String>,
    /// The arguments of `--set`.
    pub assignments: Vec<String>,
}

impl Source {
    /// The message for `error`, which arose in the stage with index `stage`, if any.
    pub fn explain(&self, error: &InputError, stage: Option<usize>) -> String {
        let message = error.to_string();
        if let (Some(file), Some(line)) = (&error.file, error.line)
            && let Some(shown) = line_of_file(&message, file, line)
        {
            return shown;
        }
        let Some(key) = &error.key else { return message };
        let key = keys::split(&key.replace('"', "")).join(".");
        let entries = self.entries();
        let in_stage = stage.and_then(|stage| {
            let set = format!("stage.{stage}.set.{key}");
            let in_variant =
                self.variant.as_ref().and_then(|name| overriding(&entries, &format!("variant.{name}.{set}")));
            in_variant.or_else(|| overriding(&entries, &set))
        });
        let in_file = entries.iter().find(|(path, _)| *path == key).map(|(_, span)| span.clone());
        // An override of a key under a table is not to blame for a table that the file has too.
        let blames = |path: &str| is_within(&key, path) || (in_file.is_none() && is_within(path, &key));
        let assignment = self
            .assignments
            .iter()
            .rev()
            .find(|text| blames(&keys::split(text.split('=').next().unwrap_or_default()).join(".")));
        if let (None, Some(assignment)) = (&in_stage, assignment) {
            return format!("{message}\n  in --set {assignment}");
        }
        let in_variant = self.variant.as_ref().and_then(|name| overriding(&entries, &format!("variant.{name}.{key}")));
        let enclosing = entries.iter().filter(|(path, _)| is_within(&key, path)).max_by_key(|(path, _)| path.len());
        match in_stage.or(in_variant).or(in_file).or(enclosing.map(|(_, span)| span.clone())) {
            Some(span) => snippet(&message, &self.file, &self.text, span),
            None => format!("{}: {message}", self.file.display()),
        }
    }

    /// The message for text that is not TOML, with a hint for the commonest slips.
    pub fn explain_syntax(&self, error: &toml::de::Error) -> String {
        let span = error.span().unwrap_or(0..0);
        let line = self.text.lines().nth(line_number(&self.text, span.start) - 1).unwrap_or_default();
        let digits_around = |middle: u8| {
            line.as_bytes().windows(3).any(|w| w[0].is_ascii_digit() && w[1] == middle && w[2].is_ascii_digit())
        };
        let hint = if line.contains(['“', '”', '„', '‘', '’']) {
            "; use straight quotes"
        } else if line.contains(['\u{a0}', '\u{202f}', '\u{200b}']) {
            "; this line holds a non-breaking or invisible space, as pasted text often does"
        } else if line.contains('\\') {
            "; write a path with / or in single quotes"
        } else if digits_around(b',') && !line.contains('[') {
            "; a number takes a decimal point, not a comma"
        } else if line
            .split_once('=')
            .is_some_and(|(_, value)| !value.contains('"') && value.contains(char::is_alphabetic))
        {
            "; a name, or a number with a unit, needs quotes, as in \"2 mm\""
        } else {
            ""
        };
        snippet(&format!("this is not valid TOML: {}{hint}", error.message().trim()), &self.file, &self.text, span)
    }

    /// Each dotted key in the file, with the place where it is written.
    fn entries(&self) -> Vec<(String, Range<usize>)> {
        fn walk(path: String, span: Range<usize>, value: &Spanned<DeValue>, out: &mut Vec<(String, Range<usize>)>) {
            match value.get_ref() {
                DeValue::Table(table) => {
                    for (name, inner) in table {
                        walk(format!("{path}.{}", keys::split(name.get_ref()).join(".")), name.span(), inner, out);
                    }
                }
                DeValue::Array(items) => {
                    for (index, item) in items.iter().enumerate() {
                        walk(format!("{path}.{index}"), item.span(), item, out);
                    }
                }
                _ => {}
            }
            out.push((path, span));
        }
        let mut entries = Vec::new();
        for (name, value) in DeTable::parse(&self.text).iter().flat_map(Spanned::get_ref) {
            walk(name.get_ref().to_string(), name.span(), value, &mut entries);
        }
        entries
    }
}

/// Whether `key` is `table` or lies under it.
fn is_within(key: &str, table: &str) -> bool {
    key.strip_prefix(table).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// The place of `key`, or else of a key under it.
fn overriding(entries: &[(String, Range<usize>)], key: &str) -> Option<Range<usize>> {
    let found = entries.iter().filter(|(path, _)| is_within(path, key)).min_by_key(|(path, _)| path.len());
    found.map(|(_, span)| span.clone())
}

fn line_number(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

fn line_of_file(message: &str, file: &Path, line: usize) -> Option<String> {
    let text = (file.metadata().ok()?.len() < 20_000_000).then(|| text::read(file).ok())??;
    let start: usize = text.split_inclusive('\n').take(line.checked_sub(1)?).map(str::len).sum();
    Some(snippet(message, file, &text, start..start + text[start..].lines().next()?.len()))
}

/// `message` above the line of `text` that holds `span`.
fn snippet(message: &str, file: &Path, text: &str, span: Range<usize>) -> String {
    let line = line_number(text, span.start);
    let place = format!("{}:{line}", file.display());
    let plain = if message.starts_with(&place) { message.to_owned() } else { format!("{place}: {message}") };
    let printable = |line: &str| line.len() <= LONGEST_LINE && !line.contains(|c: char| c.is_control() && c != '\t');
    let Some(marked) = text.get(span.clone()).filter(|_| text.lines().nth(line - 1).is_none_or(printable)) else {
        return plain;
    };
    let underlined = span.start..span.start + marked.lines().next().map_or(0, str::len);
    let source = Snippet::source(text).annotation(AnnotationKind::Primary.span(underlined));
    let renderer = Renderer::plain().decor_style(DecorStyle::Unicode).term_width(2 * LONGEST_LINE);
    format!("{plain}\n{}", renderer.render(&[Group::with_level(Level::ERROR).element(source)]))
}
