//! A small XML document as a tree, with namespace prefixes removed from all names.
//!
//! It tolerates HTML's entities and a bare `&`, which files of lyrics and playlists often have.

use html_escape::decode_html_entities;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::{Error, Result};

/// Far deeper than any format that is read. It bounds the recursion of the readers.
const MAX_DEPTH: usize = 64;
/// The formats that are known by their root element.
const FORMAT_NAMES: [(&str, &str); 14] = [
    ("html", "HTML"),
    ("head", "HTML"),
    ("body", "HTML"),
    ("meta", "HTML"),
    ("score-partwise", "MusicXML"),
    ("score-timewise", "MusicXML"),
    ("musescore", "a MuseScore file"),
    ("sami", "SAMI"),
    ("qrcinfos", "QRC"),
    ("svg", "SVG"),
    ("plist", "an Apple property list"),
    ("smil", "a WPL or SMIL playlist"),
    ("asx", "an ASX playlist"),
    ("playlist", "an XSPF playlist"),
];

#[derive(Debug, Default)]
pub struct XmlElement {
    pub name: String,
    attributes: Vec<(String, String)>,
    pub nodes: Vec<XmlNode>,
}

#[derive(Debug)]
pub enum XmlNode {
    XmlElement(XmlElement),
    Text(String),
}

impl XmlElement {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        let (_, value) = self.attributes.iter().find(|(text, _)| text == name)?;
        Some(value)
    }

    pub fn children(&self) -> impl Iterator<Item = &Self> {
        self.nodes.iter().filter_map(|node| match node {
            XmlNode::XmlElement(child) => Some(child),
            XmlNode::Text(_) => None,
        })
    }

    pub fn children_named(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children().filter(move |child| child.name == name)
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children_named(name).next()
    }

    /// All the text within it, also that of its descendants.
    pub fn text(&self) -> String {
        let text_of = |node: &XmlNode| match node {
            XmlNode::XmlElement(child) => child.text(),
            XmlNode::Text(text) => text.clone(),
        };
        self.nodes.iter().map(text_of).collect()
    }

    fn empty(start: &BytesStart) -> Self {
        let string = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let mut attributes = start.attributes();
        // The check for duplicates takes quadratic time.
        let attributes = attributes
            .with_checks(false)
            .map_while(Result::ok)
            .map(|attribute| {
                let value = decode_html_entities(&string(&attribute.value)).into_owned();
                (string(attribute.key.local_name().as_ref()), value)
            });
        Self {
            name: string(start.local_name().as_ref()),
            attributes: attributes.collect(),
            nodes: Vec::new(),
        }
    }
}

/// The name of the root element, if a text is XML or HTML. A plain text that starts with
/// `<Verse 1>` is neither, since it has no declaration and never closes that element.
pub fn root_name(text: &str) -> Option<&str> {
    let text = text.trim_start();
    let is_declared = text.starts_with("<?") || text.starts_with("<!");
    let mut rest = text;
    while rest.starts_with("<?") || rest.starts_with("<!") {
        let end = if rest.starts_with("<!--") { "-->" } else { ">" };
        rest = rest.split_once(end)?.1.trim_start();
    }
    let tag = rest.strip_prefix('<')?;
    let name = tag
        .split(|sign: char| sign.is_whitespace() || "/>".contains(sign))
        .next()?;
    let local_name = name.rsplit(':').next()?;
    let is_known = ["tt", "song"].contains(&local_name) || known_format(local_name).is_some();
    let is_closed = text.contains(&format!("</{name}>"));
    (is_declared || is_known || is_closed).then_some(local_name)
}

fn known_format(root_name: &str) -> Option<&'static str> {
    let mut formats = FORMAT_NAMES.iter();
    let (_, name) = formats.find(|(root, _)| root.eq_ignore_ascii_case(root_name))?;
    Some(name)
}

/// What to call a document in a message.
pub fn format_name(root_name: &str) -> String {
    let shortened: String = root_name.chars().take(40).collect();
    let unknown = || format!("XML with the root element <{shortened}>");
    known_format(root_name).map_or_else(unknown, String::from)
}

/// Returns the root element.
pub fn parse(text: &str) -> Result<XmlElement> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().allow_dangling_amp = true;
    reader.config_mut().expand_empty_elements = true;
    let broken = |position: u64, cause: &dyn std::fmt::Display| {
        let before = text.bytes().take(position as usize);
        let line = 1 + before.filter(|&byte| byte == b'\n').count();
        Error::Annotation(format!("the XML is broken in line {line}: {cause}"))
    };
    let mut open: Vec<XmlElement> = Vec::new();
    loop {
        let event = reader.read_event();
        let event = event.map_err(|error| broken(reader.error_position(), &error))?;
        let text_node = |bytes: &[u8]| XmlNode::Text(String::from_utf8_lossy(bytes).into_owned());
        let node = match event {
            Event::Start(_) if open.len() == MAX_DEPTH => {
                return Err(broken(reader.buffer_position(), &"it is nested too deeply"));
            }
            Event::Start(start) => {
                open.push(XmlElement::empty(&start));
                continue;
            }
            Event::End(_) => match open.pop() {
                Some(root) if open.is_empty() => return Ok(root),
                child => XmlNode::XmlElement(child.unwrap_or_default()),
            },
            Event::Text(text) => text_node(&text),
            Event::CData(text) => text_node(&text),
            Event::GeneralRef(name) => {
                let entity = format!("&{};", String::from_utf8_lossy(&name));
                text_node(decode_html_entities(&entity).as_bytes())
            }
            Event::Eof => return Err(broken(reader.buffer_position(), &"it ends too early")),
            _ => continue,
        };
        if let Some(parent) = open.last_mut() {
            parent.nodes.push(node);
        }
    }
}
