//! A demand query for any valuation.

use std::sync::Arc;

use crate::oracles::demand::{Bid, Bidder, Depth};
use crate::runtime::Budget;
use crate::state::Market;
use crate::{Agent, Demand, Error, Number, Problem, Result, Settings, Valuation};

/// A good bundle at `prices` for any valuation, with a proven ceiling on every bundle's utility.
///
/// This is the query that solvers make. It takes a bounded effort: a knapsack for
/// [`budgeted_values`](Valuation::budgeted_values), the valuation's own
/// [`demand_oracle`](Valuation::demand_oracle) if it has one and many items are worth their price,
/// or else branch and bound on its cursor, helped by its linear ceilings. The search is in `f64`,
/// so even a ceiling that is attained comes out higher by the valuation's
/// [tolerance](Valuation::tolerance) of the sum of the items' values.
///
/// # Errors
///
/// If the prices are not one amount for each item, or the valuation proves faulty.
///
/// ```
/// use swm_core::{from_fn, kit};
///
/// let root = from_fn(30, |bundle| (bundle.len() as f64).sqrt());
/// let prices: Vec<f64> = (0..30).map(|item| 0.25 + 0.1 * f64::from(item)).collect();
/// let demand = kit::demand(&root, &prices)?;
/// assert_eq!(demand.bundle(), [0, 1]);
/// assert!(demand.ceiling() - demand.utility() < 1e-8);
/// # Ok::<(), swm_core::Error>(())
/// ```
pub fn demand<T: Number, V: Valuation<T> + ?Sized + 'static>(
    valuation: &V,
    prices: &[T],
) -> Result<Demand<T>> {
    Demand::check_prices(prices, valuation.item_count())?;
    let shared: Arc<V> = dyn_clone::clone_box(valuation).into();
    let problem = Problem::new(prices.len(), [Agent::new(shared)])?;
    let market = Market::new(&problem, &Settings::new());
    let floats: Vec<_> = prices.iter().map(T::to_float).collect();
    let (mut bid, mut meter) = (Bid::default(), market.meter(Budget::UNLIMITED));
    let mut bidder = Bidder::new(&market, Depth::THOROUGH);
    let priced = market.offers.items(0).iter().map(|&item| floats[item as usize]).enumerate();
    bidder.bid(&mut market.holding(0), priced, |_| true, &mut bid, &mut meter);
    market.ledger.check()?;

    let mut bundle: Vec<_> = bid.offers.iter().map(|&offer| market.offers.item(offer)).collect();
    bundle.sort_unstable();
    let value = problem.value(0, &bundle)?;
    // The best bundle may not be this one, but is worth no more than its items are singly.
    let scale: f64 = market.alone().unwrap_or_default().iter().sum();
    let ceiling = bid.ceiling + (market.widen(scale, scale) - scale) + f64::MIN_POSITIVE;
    if !ceiling.is_finite() {
        return Err(Error::Overflow);
    }
    let utility = bundle.iter().fold(value, |utility, &item| utility - &prices[item]);
    Ok(Demand::bounded(bundle, utility, T::from_finite(ceiling)))
}
