//! Ranks in the cells of a wide or a long table, and what each costs.

use foldhash::HashMap;
use swm_core::Number;

use super::market::{Bidder, Market};
use crate::error::{Result, error};
use crate::number;
use crate::options::{Meaning, Options};
use crate::ranks::ranking;
use crate::read::words;

/// The last of the `costs` holds for all later ranks.
pub(super) fn cost_of<T: Number>(rank: usize, costs: &[String]) -> Result<T> {
    number::signed(&costs[rank.min(costs.len() - 1)])
}

/// The rank, from 0, of each word in `--map 1=3 --map 2=2` or `--map "1st choice=3"`. There are
/// none unless the first is best.
pub(super) fn mapped_ranks(options: &Options) -> HashMap<&str, usize> {
    let sign = if options.counts_costs() { -1.0 } else { 1.0 };
    let ranked = |Meaning { word, number }: &Meaning| {
        let place =
            word.parse().ok().or_else(|| words::place(word).filter(|_| words::is_rank(word)));
        Some((place?.checked_sub(1)?, sign * number::signed::<f64>(number.as_ref()?).ok()?))
    };
    let mut ranks =
        Vec::from_iter(options.meanings.iter().filter_map(|it| Some((&*it.word, ranked(it)?))));
    ranks.sort_by_key(|(_, (rank, _))| *rank);
    let fall = ranks.len() > 1 && ranks.is_sorted_by(|(_, (_, one)), (_, (_, next))| one >= next);
    ranks.into_iter().filter(|_| fall).map(|(word, (rank, _))| (word, rank)).collect()
}

/// Notes the ranks, if the cells are ranks, and gives them the costs of `--ranks`.
pub(super) fn read<T: Number>(market: &mut Market<T>, options: &Options) -> Result<()> {
    if let Some(costs) = &options.ranks {
        return price(market, costs, options);
    }
    let bidders = &mut market.bidders;
    if bidders.iter().all(|bidder| bidder.ranks.len() == bidder.offers.len()) {
        return Ok(());
    }
    let of_costs = |bidder: &Bidder<T>| {
        ranking(bidder.offers.iter().map(|(item, cost)| (*item, cost.to_float())))
    };
    let found =
        options.counts_costs().then(|| bidders.iter().map(of_costs).collect::<Option<Vec<_>>>());
    let mut found = found.flatten().unwrap_or_default().into_iter();
    bidders.iter_mut().for_each(|bidder| bidder.ranks = found.next().unwrap_or_default());
    Ok(())
}

fn price<T: Number>(market: &mut Market<T>, costs: &[String], options: &Options) -> Result<()> {
    if !options.counts_costs() {
        return Err(error!("--ranks applies to choices, or to cells that are ranks")
            .advise("If they are, pass", "--minimize"));
    }
    for (agent, bidder) in market.bidders.iter_mut().enumerate() {
        bidder.ranks.clear();
        for (item, number) in &mut bidder.offers {
            let rank = number.to_float();
            if rank < 1.0 || rank.fract() != 0.0 {
                let (agent, item) = (market.agents.mention(agent), market.items.mention(*item));
                return Err(error!("--ranks takes ranks from 1, but {agent} gives {item} {rank}"));
            }
            bidder.ranks.push((*item, rank as usize - 1));
            *number = cost_of(rank as usize - 1, costs)?;
        }
    }
    Ok(())
}
