//! What a scheme earns, by the definition.

use std::cmp::Ordering;

use swm_core::Number;

use crate::instance::share;
use crate::{Instance, Result, Scheme};

/// What happens when one column is drawn.
#[derive(Clone, Debug, PartialEq)]
pub struct Sale<T = f64> {
    buyer: Option<u32>,
    price: T,
}

impl<T> Sale<T> {
    /// A row whose smooth entry is the column's largest, unless that is 0.
    pub fn buyer(&self) -> Option<usize> {
        self.buyer.map(|row| row as usize)
    }

    /// That entry: the buyer's expected value, given only the column's bundle.
    pub fn price(&self) -> &T {
        &self.price
    }
}

impl<T: Number> Sale<T> {
    fn bid(&mut self, row: usize, price: &T) {
        if *price > self.price {
            *self = Self { buyer: Some(row as u32), price: price.clone() };
        }
    }
}

impl<T: Number> Instance<T> {
    /// The expected revenue: the weighted mean, over the columns, of the largest smooth entry.
    ///
    /// # Errors
    ///
    /// If the scheme was made for a matrix of another size.
    pub fn partition_value(&self, scheme: &Scheme) -> Result<T> {
        let earnings = self.sales(scheme)?.into_iter().zip(self.weights());
        let revenue = earnings.fold(T::zero(), |sum, (sale, weight)| sum + sale.price * weight);
        Ok(share(revenue, self.total_weight()))
    }

    /// One row of the smooth matrix: for each column, the weighted share of ones in its bundle,
    /// which is 0 for a bundle of no weight.
    ///
    /// # Errors
    ///
    /// If there is no such row, or the scheme was made for a matrix of another size.
    pub fn smooth_row(&self, scheme: &Scheme, row: usize) -> Result<Vec<T>> {
        self.check_row(row)?;
        scheme.check_fits(self)?;
        let mut entries = vec![None; self.column_count()];
        let rest = self.smooth_bundles(scheme, row, |bundle, smooth| {
            bundle.iter().for_each(|&column| entries[column] = Some(smooth.clone()));
        });
        Ok(entries.into_iter().map(|entry| entry.unwrap_or_else(|| rest.clone())).collect())
    }

    /// For each column, who buys it and at what price. The time is about linear in the sizes of the
    /// matrix and the scheme.
    ///
    /// # Errors
    ///
    /// If the scheme was made for a matrix of another size.
    pub fn sales(&self, scheme: &Scheme) -> Result<Vec<Sale<T>>> {
        scheme.check_fits(self)?;
        let mut sales = vec![Sale { buyer: None, price: T::zero() }; self.column_count()];
        let mut rests = Vec::new();
        for row in 0..self.row_count() {
            let rest = self.smooth_bundles(scheme, row, |bundle, smooth| {
                bundle.iter().for_each(|&column| sales[column].bid(row, smooth));
            });
            rests.extend((!rest.is_zero()).then_some((rest, row)));
        }

        // Of the unlisted bundles, only the best that holds a column matters to it.
        rests.sort_by(|a, b| b.0.partial_cmp(&a.0).unwrap_or(Ordering::Equal));
        let mut pending: Vec<_> = (0..if rests.is_empty() { 0 } else { sales.len() }).collect();
        for (smooth, row) in rests {
            let listed = scheme.listed(row);
            pending.retain(|column| {
                let is_listed = listed.binary_search(column).is_ok();
                if !is_listed {
                    sales[*column].bid(row, &smooth);
                }
                is_listed
            });
        }
        Ok(sales)
    }

    /// Shows each listed bundle with its smooth value, and returns that of the unlisted columns.
    fn smooth_bundles(
        &self,
        scheme: &Scheme,
        row: usize,
        mut visit: impl FnMut(&[usize], &T),
    ) -> T {
        let ones = self.ones(row);
        let mut is_listed = vec![false; ones.len()];
        for bundle in scheme.bundles(row) {
            let own = bundle.iter().filter_map(|column| ones.binary_search(column).ok());
            let of_ones =
                self.weight_of(own.inspect(|&at| is_listed[at] = true).map(|at| ones[at]));
            let weight = self.weight_of(bundle.iter().copied());
            visit(bundle, &share(of_ones, &weight));
        }
        let unlisted = ones.iter().zip(is_listed).filter(|&(_, is_listed)| !is_listed);
        let of_ones = self.weight_of(unlisted.map(|(&column, _)| column));
        if of_ones.is_zero() { of_ones } else { of_ones / self.unlisted_weight(scheme, row) }
    }

    /// The total less the listed weight would cancel in floating point. So this starts from the
    /// heaviest unlisted column, and takes off only lighter ones.
    fn unlisted_weight(&self, scheme: &Scheme, row: usize) -> T {
        let listed = scheme.listed(row);
        let order = self.heaviest_first().iter().map(|&column| column as usize);
        let mut heavier: Vec<_> = order.take_while(|j| listed.binary_search(j).is_ok()).collect();
        heavier.sort_unstable();
        let lighter = listed.into_iter().filter(|column| heavier.binary_search(column).is_err());
        self.weight_after(heavier.len()).clone() - self.weight_of(lighter)
    }
}
