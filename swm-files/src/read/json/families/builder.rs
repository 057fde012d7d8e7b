//! What every family's reader works with.

use swm_core::{Number, Valuation};

use crate::error::{Error, Result};
use crate::explain::explain_valuation;
use crate::names::Names;
use crate::notes::Notes;
use crate::read::json::node::{Node, Object};

pub(super) type Boxed<T> = Box<dyn Valuation<T>>;

pub(super) struct Builder<'a> {
    pub(super) items: &'a Names,
    pub(super) notes: &'a mut Notes,
    /// The nodes of all `reach` graphs, each of which has every item however short it is to write.
    pub(super) nodes: usize,
}

impl Builder<'_> {
    pub(super) fn boxed<T: Number>(
        &self,
        fields: &Object,
        built: swm_valuations::Result<impl Valuation<T> + 'static>,
    ) -> Result<Boxed<T>> {
        let built = built.map_err(|fault| explain_valuation(&fault, self.items));
        Ok(Box::new(fields.node.check(built)?))
    }
}

pub(super) fn irrational(node: Node, what: &str) -> Error {
    node.error(format_args!("{what} has irrational values")).hint("Solve it without --rational")
}
