//! The families that are given by amounts: per item, or per item and element.

use swm_core::{Number, Valuation};
use swm_valuations::{
    Additive, Assignment, BudgetAdditive, Concave, Coverage, Curve, FacilityLocation, Features,
    ProbabilisticCoverage, UnitDemand,
};

use super::builder::{Boxed, Builder, irrational};
use super::elements::Elements;
use crate::error::Result;
use crate::names::unknown;
use crate::read::json::node::{Kind, Node, Object};

/// An item, an element, and their number.
type Entry<T> = (usize, usize, T);

pub(crate) const CURVES: [&str; 4] = ["sqrt", "log1p", "power", "cap"];

impl Builder<'_> {
    pub(super) fn additive<T: Number>(&mut self, fields: &Object) -> Result<Boxed<T>> {
        self.boxed(fields, Additive::sparse(self.items.len(), self.values(fields)?))
    }

    pub(super) fn budget_additive<T: Number>(&mut self, fields: &Object) -> Result<Boxed<T>> {
        let budget = fields.required("budget")?.amount()?;
        self.boxed(fields, BudgetAdditive::sparse(self.items.len(), self.values(fields)?, budget))
    }

    pub(super) fn unit_demand<T: Number>(&mut self, fields: &Object) -> Result<Boxed<T>> {
        self.boxed(fields, UnitDemand::sparse(self.items.len(), self.values(fields)?))
    }

    pub(super) fn concave<T: Number>(&mut self, fields: &Object) -> Result<Boxed<T>> {
        self.boxed(fields, Concave::sparse(self.items.len(), self.values(fields)?, curve(fields)?))
    }

    pub(super) fn features<T: Number>(&mut self, fields: &Object) -> Result<Boxed<T>> {
        let (entries, elements) =
            self.numbers(fields.required("amounts")?, |node| node.amount())?;
        let features = Features::sparse(self.items.len(), entries, curve(fields)?);
        self.weighted(fields, elements, features, Features::with_weights)
    }

    pub(super) fn coverage<T: Number>(&mut self, fields: &Object) -> Result<Boxed<T>> {
        let (mut pairs, mut elements) = (Vec::new(), Elements::new());
        for (item, covered) in fields.required("covers")?.per(self.items)? {
            for element in covered.list()? {
                pairs.push((item, elements.one(element)?));
            }
        }
        let coverage = Coverage::sparse(self.items.len(), pairs);
        self.weighted(fields, elements, coverage, Coverage::with_weights)
    }

    pub(super) fn probabilistic_coverage<T: Number>(
        &mut self,
        fields: &Object,
    ) -> Result<Boxed<T>> {
        let probability = |node: Node| match node.amount::<T>()? {
            probability if probability <= T::one() => Ok(probability),
            _ => Err(node.expected("a probability, from 0 to 1")),
        };
        let (entries, elements) = self.numbers(fields.required("covers")?, probability)?;
        let coverage = ProbabilisticCoverage::sparse(self.items.len(), entries);
        self.weighted(fields, elements, coverage, ProbabilisticCoverage::with_weights)
    }

    pub(super) fn facility_location<T: Number>(&mut self, fields: &Object) -> Result<Boxed<T>> {
        let (entries, elements) =
            self.numbers(fields.required("similarities")?, |node| node.amount())?;
        let facilities = FacilityLocation::sparse(self.items.len(), entries);
        self.weighted(fields, elements, facilities, FacilityLocation::with_weights)
    }

    pub(super) fn assignment<T: Number>(&mut self, fields: &Object) -> Result<Boxed<T>> {
        let (entries, _) = self.numbers(fields.required("seats")?, |node| node.amount())?;
        self.boxed(fields, Assignment::sparse(self.items.len(), entries))
    }

    fn values<T: Number>(&self, fields: &Object) -> Result<Vec<(usize, T)>> {
        fields.required("values")?.amounts(self.items)
    }

    /// A field with, per item, a number per element.
    fn numbers<T: Number>(
        &self,
        field: Node,
        read: impl Fn(Node) -> Result<T>,
    ) -> Result<(Vec<Entry<T>>, Elements)> {
        let (mut entries, mut elements) = (Vec::new(), Elements::new());
        for (item, numbers) in field.per(self.items)? {
            elements.each(numbers, |element, number| {
                entries.push((item, element, read(number)?));
                Ok(())
            })?;
        }
        Ok((entries, elements))
    }

    fn weighted<T: Number, V: Valuation<T> + 'static>(
        &mut self,
        fields: &Object,
        elements: Elements,
        mut built: swm_valuations::Result<V>,
        with_weights: fn(V, Vec<T>) -> swm_valuations::Result<V>,
    ) -> Result<Boxed<T>> {
        if let Some(weights) = fields.optional("weights") {
            let weights = elements.weights(weights, self.notes)?;
            built = built.and_then(|valuation| with_weights(valuation, weights));
        }
        self.boxed(fields, built)
    }
}

/// `"sqrt"`, `"log1p"`, `{"power": 0.7}` or `{"cap": 3}`.
fn curve<T: Number>(fields: &Object) -> Result<Curve<T>> {
    let node = fields.required("curve")?;
    let misshapen = || node.expected(r#""sqrt", "log1p", {"power": P} or {"cap": C}"#);
    let (name, parameter) = match node.kind() {
        Kind::Text => (node.string()?, None),
        Kind::Object => match <[_; 1]>::try_from(node.entries()?) {
            Ok([(name, parameter)]) => (name, Some(parameter)),
            Err(_) => return Err(misshapen()),
        },
        _ => return Err(misshapen()),
    };
    let curve = match (&*name, parameter) {
        ("cap", Some(cap)) => return Ok(Curve::Cap(cap.amount()?)),
        ("sqrt", None) => Curve::Sqrt,
        ("log1p", None) => Curve::Log1p,
        ("power", Some(power)) => Curve::Power(power.amount()?),
        _ if CURVES.contains(&&*name) => return Err(misshapen()),
        _ => return Err(node.blame(unknown("curve", &name, CURVES))),
    };
    if T::EXACT { Err(irrational(node, &format!("the curve \"{name}\""))) } else { Ok(curve) }
}
