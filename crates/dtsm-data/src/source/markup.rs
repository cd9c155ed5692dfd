//! The text and attributes of XML.

use quick_xml::XmlVersion;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::attributes::Attribute;
use quick_xml::events::{BytesStart, Event};

pub(super) fn value(attribute: &Attribute) -> String {
    let unescaped = attribute.normalized_value(XmlVersion::Implicit1_0);
    unescaped.unwrap_or_else(|_| attribute.value.clone()).into_owned()
}

/// The value of an attribute, in whichever namespace.
pub(super) fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let mut all = tag.attributes();
    let found = all.with_checks(false).flatten().find(|a| a.key.local_name().as_ref() == name);
    found.as_ref().map(value)
}

/// Adds whatever text an event holds.
pub(super) fn push_text(text: &mut String, event: &Event) {
    match event {
        Event::Text(_) | Event::CData(_) => text.push_str(event),
        Event::GeneralRef(name) => match name.resolve_char_ref() {
            Ok(Some(character)) => text.push(character),
            _ => text.push_str(resolve_predefined_entity(name).unwrap_or("?")),
        },
        _ => {}
    }
}
