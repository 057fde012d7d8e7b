//! JSON, taken apart a level at a time.
//!
//! A node is a slice of the document. So numbers keep their digits, no tree is built, and a node's
//! line and path can be found from its address when an error needs them.

use std::borrow::Cow;
use std::fmt::{Display, Write};

use serde_json::value::RawValue;
use swm_core::Number;

use super::syntax::{check_nesting, diagnose, invalid, parts};
use crate::error::{Error, Result};
use crate::names::{Names, unknown};
use crate::number;
use crate::read::source::line_after;
use crate::text::{clipped, grouped, quoted};

#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    text: &'a str,
    document: &'a str,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Object,
    List,
    Text,
    Number,
    Boolean,
    Null,
}

pub(crate) type Entry<'a> = (Cow<'a, str>, Node<'a>);

impl<'a> Node<'a> {
    pub(crate) fn parse(document: &'a str) -> Result<Self> {
        check_nesting(document)?;
        match serde_json::from_str::<&RawValue>(document) {
            Ok(root) => Ok(Self { text: root.get(), document }),
            Err(fault) => Err(diagnose(document, &fault)),
        }
    }

    /// The node as it is written.
    pub(crate) fn source(self) -> &'a str {
        self.text
    }

    pub(crate) fn kind(self) -> Kind {
        match self.text.as_bytes().first() {
            Some(b'{') => Kind::Object,
            Some(b'[') => Kind::List,
            Some(b'"') => Kind::Text,
            Some(b't' | b'f') => Kind::Boolean,
            Some(b'n') => Kind::Null,
            _ => Kind::Number,
        }
    }

    /// The node itself, if it is of this kind.
    fn of_kind(self, kind: Kind, what: &str) -> Result<Self> {
        if self.kind() == kind { Ok(self) } else { Err(self.expected(what)) }
    }

    /// What a list or an object holds, keys included.
    fn children(self) -> Vec<Self> {
        parts(self.text).map(|text| Self { text, ..self }).collect()
    }

    pub(crate) fn list(self) -> Result<impl ExactSizeIterator<Item = Self>> {
        Ok(self.of_kind(Kind::List, "a list")?.children().into_iter())
    }

    /// The entries of an object in order. A repeated key is an error.
    pub(crate) fn entries(self) -> Result<Vec<Entry<'a>>> {
        let children = self.of_kind(Kind::Object, "an object")?.children();
        let entries = children.as_chunks().0.iter().map(|&[key, value]| Ok((key.string()?, value)));
        let entries: Vec<Entry> = entries.collect::<Result<_>>()?;
        let mut seen = foldhash::HashSet::with_capacity_and_hasher(entries.len(), <_>::default());
        if let Some((key, node)) = entries.iter().find(|(key, _)| !seen.insert(&**key)) {
            return Err(node.error(format_args!("duplicate key {}", quoted(key))));
        }
        Ok(entries)
    }

    pub(crate) fn object(self) -> Result<Object<'a>> {
        Ok(Object { node: self, entries: self.entries()? })
    }

    pub(crate) fn string(self) -> Result<Cow<'a, str>> {
        let text = self.of_kind(Kind::Text, "a string")?.text;
        unquoted(text).map_err(|fault| self.blame(invalid(&fault)))
    }

    pub(crate) fn boolean(self) -> Result<bool> {
        Ok(self.of_kind(Kind::Boolean, "true or false")?.text == "true")
    }

    /// A number, or a string that holds one.
    fn numeric<R>(self, parse: fn(&str) -> Result<R>) -> Result<R> {
        let number = match self.kind() {
            Kind::Number => parse(self.text),
            Kind::Text => parse(self.string()?.trim()),
            _ => return Err(self.expected("a number")),
        };
        self.check(number)
    }

    pub(crate) fn amount<T: Number>(self) -> Result<T> {
        self.numeric(number::amount)
    }

    pub(crate) fn signed<T: Number>(self) -> Result<T> {
        self.numeric(number::signed)
    }

    pub(crate) fn whole(self) -> Result<usize> {
        self.numeric(number::whole)
    }

    /// One of `names`, by its name or its position.
    pub(crate) fn position(self, names: &Names) -> Result<usize> {
        self.check(match self.kind() {
            Kind::Text => names.require(&self.string()?),
            Kind::Number => names.require_position(self.whole()?),
            _ => return Err(self.expected("a name or a position")),
        })
    }

    pub(crate) fn positions(self, names: &Names) -> Result<Vec<usize>> {
        self.list()?.map(|node| node.position(names)).collect()
    }

    /// A list with an entry for each of `names`, or an object keyed by some of them.
    pub(crate) fn per(self, names: &Names) -> Result<Vec<(usize, Self)>> {
        if self.kind() == Kind::Object {
            let find = |(name, node): Entry<'a>| Ok((node.check(names.require(&name))?, node));
            return self.entries()?.into_iter().map(find).collect();
        }
        let list = self.of_kind(Kind::List, "a list or an object")?.children();
        if list.len() != names.len() {
            let (found, wanted) = (grouped(list.len()), names.counted());
            return Err(self.error(format_args!("the list has length {found}, for {wanted}")));
        }
        Ok(list.into_iter().enumerate().collect())
    }

    /// An amount for each of `names`, or for some of them.
    pub(crate) fn amounts<T: Number>(self, names: &Names) -> Result<Vec<(usize, T)>> {
        if self.kind() == Kind::List {
            // Long rows of plain numbers are most of a large file, and need no nodes.
            let plain = |text: &str| number::plain(text).filter(T::is_amount);
            let mut amounts = Vec::with_capacity(names.len().min(self.text.len()));
            let mut texts = parts(self.text).enumerate();
            let are_plain =
                texts.all(|(at, text)| plain(text).map(|n| amounts.push((at, n))).is_some());
            if are_plain && amounts.len() == names.len() {
                return Ok(amounts);
            }
        }
        self.per(names)?.into_iter().map(|(at, amount)| Ok((at, amount.amount()?))).collect()
    }

    /// Places the error of `result`, if it has one, at this node.
    pub(crate) fn check<R>(self, result: Result<R>) -> Result<R> {
        result.map_err(|error| self.blame(error))
    }

    pub(crate) fn error(self, cause: impl Display) -> Error {
        self.blame(Error::new(cause))
    }

    pub(crate) fn expected(self, what: &str) -> Error {
        let found = match self.kind() {
            Kind::Object => "an object".into(),
            Kind::List => "a list".into(),
            _ => clipped(self.text, 60),
        };
        self.error(format_args!("expected {what}, found {found}"))
    }

    pub(crate) fn blame(self, error: Error) -> Error {
        let offset = self.text.as_ptr().addr() - self.document.as_ptr().addr();
        error.at(format_args!("line {}, at {}", line_after(&self.document[..offset]), self.path()))
    }

    /// `$.agents[2].capacity`, by a descent from the root to this node's address.
    fn path(self) -> String {
        let target = self.text.as_ptr();
        let holds = |node: &Self| node.text.as_bytes().as_ptr_range().contains(&target);
        let (mut path, mut node) = (String::from("$"), Self { text: self.document.trim(), ..self });
        while node.text.as_ptr() != target {
            let children = node.children();
            let Some(index) = children.iter().position(holds) else { break };
            let key = || unquoted(children[index - index % 2].text).unwrap_or_default();
            let is_word =
                |key: &str| !key.is_empty() && key.chars().all(|c| c.is_alphabetic() || c == '_');
            let _ = match node.kind() {
                Kind::List => write!(path, "[{index}]"),
                _ if is_word(&key()) => write!(path, ".{}", clipped(&key(), 60)),
                _ => write!(path, "[{}]", quoted(&key())),
            };
            node = children[index];
        }
        path
    }
}

/// An object whose keys are field names.
pub(crate) struct Object<'a> {
    pub(crate) node: Node<'a>,
    entries: Vec<Entry<'a>>,
}

impl<'a> Object<'a> {
    /// Refuses any field but these.
    pub(crate) fn allow(self, fields: &[&str]) -> Result<Self> {
        match self.entries.iter().find(|(key, _)| !fields.contains(&&**key)) {
            None => Ok(self),
            Some((key, node)) => Err(node
                .blame(unknown("field", key, fields.iter().copied()))
                .hint(format_args!("The fields here are {}", fields.join(", ")))),
        }
    }

    /// A field, unless it is absent or `null`.
    pub(crate) fn optional(&self, field: &str) -> Option<Node<'a>> {
        self.find(field).filter(|node| node.kind() != Kind::Null)
    }

    /// Whether a field is there and true.
    pub(crate) fn is_set(&self, field: &str) -> Result<bool> {
        self.optional(field).map_or(Ok(false), Node::boolean)
    }

    /// The entries of a list that may be absent.
    pub(crate) fn list(&self, field: &str) -> Result<impl Iterator<Item = Node<'a>> + use<'a>> {
        Ok(self.optional(field).map(Node::list).transpose()?.into_iter().flatten())
    }

    pub(crate) fn required(&self, field: &str) -> Result<Node<'a>> {
        self.find(field).ok_or_else(|| self.node.error(format_args!("\"{field}\" is missing")))
    }

    fn find(&self, field: &str) -> Option<Node<'a>> {
        self.entries.iter().find(|(key, _)| key == field).map(|&(_, node)| node)
    }

    /// Refuses a document of any version but 1.
    pub(crate) fn check_version(&self) -> Result<()> {
        match self.optional("version") {
            Some(node) if node.whole()? != 1 => Err(node.expected("version 1")),
            _ => Ok(()),
        }
    }
}

/// A string's content, borrowed unless it has escapes.
fn unquoted(text: &str) -> serde_json::Result<Cow<'_, str>> {
    match text.contains('\\') {
        true => serde_json::from_str::<String>(text).map(Cow::Owned),
        false => Ok(text[1..text.len() - 1].into()),
    }
}
