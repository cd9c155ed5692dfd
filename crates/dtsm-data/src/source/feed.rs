//! An XML feed of records as a table, with a row for each record and a column for each field.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use dtsm_core::{Error, Result, check};
use quick_xml::Reader;
use quick_xml::events::Event;

use super::markup::{attribute, push_text, value};
use crate::cell::{date, is_value};
use crate::grid::Grid;

/// The most elements inside one another, and the most fields that they hand down to a record.
const DEEPEST: usize = 200;

/// A named text: an attribute, or the content of an element.
struct Field {
    name: String,
    text: String,
}

struct Element {
    name: String,
    parent: Option<usize>,
    /// Its fields and those of all within it.
    fields: Range<usize>,
    /// Where the first of its fields that describe a series ends: attributes, and pairs of an id
    /// and a value.
    keys_end: usize,
    dates: usize,
    values: usize,
}

pub(super) fn table(xml: &str) -> Result<Grid> {
    let (elements, fields) = parse(xml)?;
    let dated = |element: &Element| element.dates > 0 && element.values > element.dates;
    let record = innermost(&elements, dated)
        .or_else(|| innermost(&elements, |element| element.values > 1))
        .ok_or_else(|| Error::invalid_input("this is XML, with no records of dates or numbers"))?;

    let (mut columns, mut names, mut rows) = (HashMap::new(), Vec::new(), Vec::new());
    for element in elements.iter().filter(|element| element.name == record) {
        let around = std::iter::successors(element.parent, |&index| elements[index].parent);
        let series = around.map(|index| &elements[index]).filter(|outer| outer.parent.is_some());
        let keys = series.flat_map(|outer| outer.fields.start..outer.keys_end).take(DEEPEST);
        let mut row = BTreeMap::new();
        for index in element.fields.clone().chain(keys) {
            let Field { name, text } = &fields[index];
            let column = *columns.entry(name).or_insert_with(|| {
                names.push(name.as_str());
                names.len() - 1
            });
            let held = *row.entry(column).or_insert(text.as_str());
            if held != text && element.fields.contains(&index) {
                return Err(Error::invalid_input(format!(
                    "this XML is no table: record {} has several {name:?}",
                    rows.len() + 1
                )));
            }
        }
        rows.push(row);
    }

    let mut grid = Grid::new(None);
    let first = elements.iter().find(|element| element.name == record);
    let above = &fields[..first.map_or(0, |element| element.fields.start)];
    let title = above.iter().find(|field| field.name.eq_ignore_ascii_case("title"));
    grid.push_row(1, title.map(|title| spaced(&title.text)).as_deref().into_iter())?;
    grid.push_row(grid.rows() + 1, names.iter().copied())?;
    grid.first_record = Some(grid.rows());
    for row in rows {
        let cells = (0..names.len()).map(|column| row.get(&column).copied().unwrap_or(""));
        grid.push_row(grid.rows() + 1, cells)?;
    }
    Ok(grid)
}

/// The commonest name of the elements that pass a test which none within them does.
fn innermost(elements: &[Element], passes: impl Fn(&Element) -> bool) -> Option<&str> {
    let (mut outer, mut counts) = (vec![false; elements.len()], BTreeMap::<&str, usize>::new());
    for (index, element) in elements.iter().enumerate().rev().filter(|pair| passes(pair.1)) {
        *counts.entry(&element.name).or_default() += usize::from(!outer[index]);
        element.parent.into_iter().for_each(|parent| outer[parent] = true);
    }
    counts.into_iter().max_by_key(|pair| pair.1).map(|pair| pair.0)
}

fn parse(xml: &str) -> Result<(Vec<Element>, Vec<Field>)> {
    let broken =
        |why: &dyn std::fmt::Display| Error::invalid_input(format!("the XML is damaged: {why}"));
    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    let (mut elements, mut fields) = (Vec::<Element>::new(), Vec::new());
    let (mut open, mut text) = (Vec::<usize>::new(), String::new());
    loop {
        match reader.read_event().map_err(|error| broken(&error))? {
            Event::Start(tag) => {
                let (name, start) = (tag.local_name().as_ref().to_owned(), fields.len());
                let stated = attribute(&tag, "value");
                if let Some(text) = stated {
                    let id = attribute(&tag, "id").or_else(|| attribute(&tag, "concept"));
                    fields.extend(id.map(|name| Field { name, text }));
                }
                let is_pair = fields.len() > start;
                for found in tag.attributes().with_checks(false).flatten().filter(|_| !is_pair) {
                    let key = found.key.0;
                    if !key.contains(':') && !["xmlns", "type"].contains(&key) {
                        let name = if key == "value" { spaced(&name) } else { key.to_owned() };
                        fields.push(Field { name, text: value(&found) });
                    }
                }
                for &outer in open.iter().filter(|_| is_pair) {
                    if elements[outer].keys_end == start {
                        elements[outer].keys_end = fields.len();
                    }
                }
                let (parent, keys_end) = (open.last().copied(), fields.len());
                let mut element =
                    Element { name, parent, fields: start..start, keys_end, dates: 0, values: 0 };
                fields[start..].iter().for_each(|field| element.count(&field.text));
                open.push(elements.len());
                check::at_most("levels of XML", open.len(), DEEPEST)?;
                elements.push(element);
                text.clear();
            }
            Event::End(_) => {
                let Some(element) = open.pop().map(|index| &mut elements[index]) else { continue };
                if !text.trim().is_empty() {
                    element.count(text.trim());
                    fields.push(Field { name: element.name.clone(), text: text.trim().to_owned() });
                }
                text.clear();
                element.fields.end = fields.len();
                let (dates, values) = (element.dates, element.values);
                if let Some(&parent) = open.last() {
                    elements[parent].dates += dates;
                    elements[parent].values += values;
                }
            }
            Event::Eof if open.is_empty() => return Ok((elements, fields)),
            Event::Eof => return Err(broken(&"it is cut short")),
            event => push_text(&mut text, &event),
        }
    }
}

impl Element {
    fn count(&mut self, text: &str) {
        self.dates += usize::from(date::parse(text).is_some_and(|date| !date.numeric));
        self.values += usize::from(is_value(text));
    }
}

/// The words of a name such as `DailyRealYields`.
fn spaced(name: &str) -> String {
    name.chars().fold(String::new(), |mut words, letter| {
        if letter.is_uppercase() && words.ends_with(char::is_lowercase) {
            words.push(' ');
        }
        words.push(letter);
        words
    })
}
