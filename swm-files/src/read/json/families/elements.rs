//! The elements, features, seats or nodes of one valuation, which exist by being mentioned.

use swm_core::Number;

use crate::error::Result;
use crate::names::{Names, nearest};
use crate::notes::Notes;
use crate::read::json::node::{Kind, Node};
use crate::text::quoted;

/// Numbers the elements from 0 as they appear, so that the element `10^12` costs no more than `1`.
pub(super) struct Elements {
    names: Names,
    /// The elements `0`, `1`, … of a dense list, which are looked up once.
    listed: Vec<usize>,
}

impl Elements {
    pub(super) fn new() -> Self {
        Self { names: Names::new("element"), listed: Vec::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.names.len()
    }

    /// An element by its name, which may be written as a number.
    pub(super) fn one(&mut self, node: Node) -> Result<usize> {
        node.check(match node.kind() {
            Kind::Text => self.names.intern(&node.string()?),
            Kind::Number => self.names.intern(&node.whole()?.to_string()),
            _ => return Err(node.expected("a name or a whole number")),
        })
    }

    /// Calls `visit` with each element of a field "per element", and its entry.
    pub(super) fn each<'a>(
        &mut self,
        field: Node<'a>,
        mut visit: impl FnMut(usize, Node<'a>) -> Result<()>,
    ) -> Result<()> {
        match field.kind() {
            Kind::Object => field
                .entries()?
                .into_iter()
                .try_for_each(|(name, node)| visit(node.check(self.names.intern(&name))?, node)),
            Kind::List => field.list()?.enumerate().try_for_each(|(position, node)| {
                if position == self.listed.len() {
                    self.listed.push(node.check(self.names.intern(&position.to_string()))?);
                }
                visit(self.listed[position], node)
            }),
            _ => Err(field.expected("a list or an object")),
        }
    }

    /// The weights of the elements so far, 1 where `field` has none.
    pub(super) fn weights<T: Number>(mut self, field: Node, notes: &mut Notes) -> Result<Vec<T>> {
        let mut weights = vec![None; self.len()];
        let mut stranger = None;
        self.each(field, |element, node| {
            let weight = node.amount()?;
            match weights.get_mut(element) {
                Some(slot) => *slot = Some(weight),
                None => stranger = stranger.or(Some(element)),
            }
            Ok(())
        })?;
        // No item need reach a weighted element, so a likely typo cannot be an error.
        let unweighted = self.names.given().zip(&weights).filter(|(_, weight)| weight.is_none());
        if let Some(name) = stranger.map(|element| self.names.get(element))
            && let Some(near) = nearest(&name, unweighted.map(|(name, _)| name))
        {
            let (name, near) = (quoted(&name), quoted(near));
            notes.warn(format_args!(
                "no item has the weighted element {name}. Did you mean {near}?"
            ));
        }
        Ok(weights.into_iter().map(|weight| weight.unwrap_or_else(T::one)).collect())
    }
}
