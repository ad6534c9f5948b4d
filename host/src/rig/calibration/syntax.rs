//! YAML, XML and two line formats, each flattened to named values.

use std::collections::HashMap;

use saphyr_parser::{Event, Parser};

use super::Calibration;
use super::fields::Fields;
use crate::{Error, Result};

/// Recognises the syntax of `text` and reads it.
pub(super) fn parse(text: &str) -> Result<Fields> {
    let has_line = |starts: &[&str], with: char| {
        let mut lines = text.lines().map(|line| line.trim().to_ascii_lowercase());
        lines.any(|line| line.contains(with) && starts.iter().any(|start| line.starts_with(start)))
    };
    if text.trim_start().starts_with('<') {
        xml(text.trim_start())
    } else if has_line(&["[image]"], '[') {
        sections(text)
    } else if has_line(&["cam0", "baseline"], '=') && !has_line(&["cam0"], ':') {
        assignments(text, '=')
    } else if has_line(&["p_rect_0", "calib_time", "p3"], ':') && !text.contains('[') {
        assignments(text, ':')
    } else {
        yaml(text)
    }
}

fn content(text: &str) -> impl Iterator<Item = &str> {
    let lines = text.lines().filter_map(|line| line.split('#').next());
    lines.map(str::trim).filter(|line| !line.is_empty())
}

/// A name and a value on each line, as Middlebury and KITTI have them.
fn assignments(text: &str, separator: char) -> Result<Fields> {
    let mut fields = Fields::default();
    for (name, value) in content(text).filter_map(|line| line.split_once(separator)) {
        fields.insert(&[name], value)?;
    }
    Ok(fields)
}

/// `[section]` lines, names, and lines of numbers under each name, as in ROS's `ost.txt`.
fn sections(text: &str) -> Result<Fields> {
    let mut fields = Fields::default();
    let (mut lines, mut section) = (content(text).peekable(), "");
    while let Some(line) = lines.next() {
        if let Some(name) = line.strip_prefix('[').and_then(|l| l.strip_suffix(']')) {
            section = name;
        } else {
            let is_value = |line: &&str| !line.starts_with(|c: char| c.is_alphabetic() || c == '[');
            let value: Vec<_> = std::iter::from_fn(|| lines.next_if(is_value)).collect();
            fields.insert(&[section, line], &value.join(" "))?;
        }
    }
    Ok(fields)
}

fn too_deep() -> Error {
    let limit = Calibration::MAX_NESTING;
    Error::Invalid(format!("the nesting is deeper than the limit of {limit}"))
}

fn xml(text: &str) -> Result<Fields> {
    let document = roxmltree::Document::parse(text)
        .map_err(|cause| Error::Invalid(format!("the XML is malformed: {cause}")))?;
    let mut fields = Fields::default();
    for element in document.descendants().filter(|node| node.is_element()) {
        let ancestors = element.ancestors().filter(|node| node.is_element());
        let mut path: Vec<_> = ancestors.map(|node| node.tag_name().name()).collect();
        if path.len() > Calibration::MAX_NESTING {
            return Err(too_deep());
        }
        path.reverse();
        let pieces = element.children().filter(|node| node.is_text());
        let value: Vec<_> = pieces.filter_map(|node| node.text()).collect();
        fields.insert(&path[1..], &value.join(" "))?;
    }
    Ok(fields)
}

/// A YAML collection that has begun and not ended.
enum Open {
    /// With the key whose value is being read.
    Mapping(Option<String>),
    /// With its anchor, and its scalars so far.
    Sequence(usize, String),
}

/// Reads events, not a tree, so that the limits apply before anything is built.
fn yaml(text: &str) -> Result<Fields> {
    // OpenCV's `%YAML:1.0` is no valid directive, and some versions omit the `---` after it.
    let lines = text.lines().map(|line| match line.trim_start() {
        directive if directive.starts_with("%YAML") => "",
        "---" => "---",
        _ => line,
    });
    let text = lines.collect::<Vec<_>>().join("\n");
    let (mut fields, mut open) = (Fields::default(), Vec::new());
    let mut anchors: HashMap<usize, String> = HashMap::new();
    let mut aliased_bytes = 0;
    for event in Parser::new_from_str(&text) {
        let (event, _) = event.map_err(|cause| {
            Error::Invalid(format!(
                "the YAML is malformed: {cause}; check for tabs, indentation and open brackets"
            ))
        })?;
        let (anchor, value) = match event {
            Event::MappingStart(..) | Event::SequenceStart(..)
                if open.len() == Calibration::MAX_NESTING =>
            {
                return Err(too_deep());
            }
            Event::MappingStart(..) => {
                open.push(Open::Mapping(None));
                continue;
            }
            Event::SequenceStart(anchor, _) => {
                open.push(Open::Sequence(anchor, String::new()));
                continue;
            }
            Event::MappingEnd | Event::SequenceEnd => match open.pop() {
                Some(Open::Sequence(anchor, scalars)) => (anchor, scalars),
                _ => (0, String::new()),
            },
            Event::Scalar(value, _, anchor, _) => (anchor, value.into_owned()),
            Event::Alias(anchor) => {
                let value = anchors.get(&anchor).cloned().unwrap_or_default();
                aliased_bytes += value.len();
                if aliased_bytes > Calibration::MAX_FILE_BYTES {
                    return Err(Error::invalid(
                        "its aliases expand beyond the limit of 1 MiB",
                    ));
                }
                (0, value)
            }
            _ => continue,
        };
        if anchor != 0 {
            anchors.insert(anchor, value.clone());
        }
        deliver(value, &mut open, &mut fields)?;
    }
    Ok(fields)
}

/// Hands a finished node to the collection that holds it.
fn deliver(value: String, open: &mut [Open], fields: &mut Fields) -> Result<()> {
    match open.split_last_mut() {
        Some((Open::Sequence(_, scalars), _)) => scalars.extend([&value, " "]),
        Some((Open::Mapping(key), outer)) => match key.take() {
            None => *key = Some(value),
            Some(key) => {
                let names = outer.iter().map(|collection| match collection {
                    Open::Mapping(Some(key)) => key.as_str(),
                    _ => "[]",
                });
                fields.insert(&names.chain([key.as_str()]).collect::<Vec<_>>(), &value)?;
            }
        },
        None => {}
    }
    Ok(())
}
