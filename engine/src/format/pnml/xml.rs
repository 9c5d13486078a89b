//! XML as a flat tree, in which an attribute is one more child.
//!
//! Tools disagree on whether a fact is an attribute or an element, so the reader need not care.
//! Only the five predefined entities exist, and nothing outside the text is ever read.

use std::ops::Range;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::algebra::term::narrow;
use crate::format::{ReadError, bounds, clip};

struct Entry {
    name: Range<u32>,
    text: Range<u32>,
    /// The entry after its last descendant.
    end: u32,
    offset: u32,
    is_element: bool,
}

pub(super) struct Document<'t> {
    source: &'t str,
    strings: String,
    entries: Vec<Entry>,
}

impl<'t> Document<'t> {
    pub fn parse(source: &'t str) -> Result<Self, ReadError> {
        let mut document = Self {
            source,
            strings: String::new(),
            entries: Vec::new(),
        };
        // Replacing by as many bytes keeps every offset.
        let plain = source.replace('\u{a0}', "\t ");
        let mut reader = Reader::from_str(&plain);
        reader.config_mut().expand_empty_elements = true;
        // Each open element with its text. Layout is most of a file, and gets no entry.
        let mut open: Vec<(Option<usize>, String)> = Vec::new();
        loop {
            let offset = reader.buffer_position() as usize;
            let fail = |problem: &str| {
                ReadError::new(format!("malformed XML: {}", clip(problem))).at(source, offset)
            };
            let refuse = |message: String| Err(ReadError::new(message).at(source, offset));
            let text: std::borrow::Cow<'_, str> = match reader
                .read_event()
                .map_err(|error| fail(&error.to_string()))?
            {
                Event::Start(_) if open.len() == bounds::XML_DEPTH => {
                    return refuse(format!(
                        "elements are nested deeper than the limit of {}",
                        bounds::XML_DEPTH
                    ));
                }
                Event::Start(_) if open.is_empty() && !document.entries.is_empty() => {
                    return Err(fail("a second root element"));
                }
                Event::Start(tag) => {
                    let layout = open.last().is_some_and(|parent| {
                        parent.0.is_none() || tag.local_name().as_ref() == "graphics"
                    });
                    let entry = (!layout)
                        .then(|| document.open(&tag, offset))
                        .transpose()
                        .map_err(|error| fail(&error.to_string()))?;
                    if document.entries.len() > bounds::ITEMS {
                        return refuse(format!(
                            "the file is larger than the limit of {} elements and attributes",
                            bounds::ITEMS
                        ));
                    }
                    open.push((entry, String::new()));
                    continue;
                }
                Event::End(_) => {
                    if let Some((Some(entry), text)) = open.pop() {
                        document.entries[entry].text = document.store(&text);
                        document.entries[entry].end = narrow(document.entries.len());
                    }
                    continue;
                }
                Event::Text(text) => text.xml10_content(),
                Event::CData(text) => text.xml10_content(),
                Event::GeneralRef(entity) => match (
                    entity.resolve_char_ref(),
                    quick_xml::escape::resolve_xml_entity(&entity),
                ) {
                    (Ok(Some(character)), _) => character.to_string().into(),
                    (_, Some(text)) => text.into(),
                    _ => {
                        return refuse(format!(
                            "the entity {} is not read: only those that XML predefines are",
                            clip(&entity)
                        ));
                    }
                },
                Event::Eof if open.is_empty() && !document.entries.is_empty() => {
                    return Ok(document);
                }
                Event::Eof => {
                    return Err(fail("the file ends too early").help("it may have been cut off"));
                }
                _ => continue,
            };
            if let Some((Some(_), collected)) = open.last_mut() {
                collected.push_str(&text);
            }
        }
    }

    /// Stores `text` trimmed, with each run of white space as one space.
    fn store(&mut self, text: &str) -> Range<u32> {
        let start = narrow(self.strings.len());
        for (number, word) in text.split_whitespace().enumerate() {
            self.strings
                .extend([if number == 0 { "" } else { " " }, word]);
        }
        start..narrow(self.strings.len())
    }

    fn push(&mut self, name: &str, text: &str, offset: usize, is_element: bool) {
        let (name, text, end) = (
            self.store(name),
            self.store(text),
            narrow(self.entries.len() + 1),
        );
        self.entries.push(Entry {
            name,
            text,
            end,
            offset: narrow(offset),
            is_element,
        });
    }

    fn open(&mut self, tag: &BytesStart<'_>, offset: usize) -> quick_xml::Result<usize> {
        let entry = self.entries.len();
        self.push(tag.local_name().as_ref(), "", offset, true);
        for attribute in tag.attributes().take(bounds::ITEMS) {
            let attribute = attribute?;
            self.push(
                // `xsi:type` is a type; `xmlns:type` is not.
                attribute
                    .key
                    .as_ref()
                    .strip_prefix("xsi:")
                    .or(attribute.key.as_ref().strip_prefix("xmi:"))
                    .unwrap_or(attribute.key.as_ref()),
                &attribute.normalized_value(XmlVersion::Implicit1_0)?,
                offset,
                false,
            );
        }
        Ok(entry)
    }

    pub fn root(&self) -> Node<'_> {
        Node {
            document: self,
            index: 0,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Node<'d> {
    document: &'d Document<'d>,
    index: usize,
}

impl<'d> Node<'d> {
    fn entry(self) -> &'d Entry {
        &self.document.entries[self.index]
    }

    fn string(self, range: &Range<u32>) -> &'d str {
        &self.document.strings[range.start as usize..range.end as usize]
    }

    pub fn name(self) -> &'d str {
        self.string(&self.entry().name)
    }

    pub fn is(self, name: &str) -> bool {
        self.name().eq_ignore_ascii_case(name)
    }

    pub fn is_any(self, names: &[&str]) -> bool {
        names.iter().any(|name| self.is(name))
    }

    pub fn is_element(self) -> bool {
        self.entry().is_element
    }

    pub fn descendants(self) -> impl Iterator<Item = Self> {
        (self.index + 1..self.entry().end as usize).map(move |index| Self { index, ..self })
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        let inside = move |index: usize| {
            (index < self.entry().end as usize).then_some(Self { index, ..self })
        };
        std::iter::successors(inside(self.index + 1), move |child| {
            inside(child.entry().end as usize)
        })
    }

    pub fn elements(self) -> impl Iterator<Item = Self> {
        self.children().filter(|child| child.is_element())
    }

    pub fn child(self, name: &str) -> Option<Self> {
        self.children().find(|child| child.is(name))
    }

    /// What it says, in `<text>`, in `<value>`, or by itself.
    pub fn value(self) -> &'d str {
        let holders = self
            .children()
            .filter(|child| child.is_any(&["text", "value"]))
            .chain([self]);
        holders
            .map(|holder| self.string(&holder.entry().text))
            .find(|text| !text.is_empty())
            .unwrap_or("")
    }

    pub fn describe(self) -> String {
        let name = crate::format::error::shorten(self.name());
        match (self.child("id"), self.child("source"), self.child("target")) {
            (Some(id), ..) => format!("<{name}> {}", clip(id.value())),
            (_, Some(source), Some(target)) => format!(
                "<{name}> from {} to {}",
                clip(source.value()),
                clip(target.value())
            ),
            _ => format!("<{name}>"),
        }
    }

    pub fn error(self, message: impl Into<String>) -> ReadError {
        ReadError::new(message).at(self.document.source, self.entry().offset as usize)
    }
}
