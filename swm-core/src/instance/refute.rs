//! Infeasibility that shows before any search.

use super::joint::JointLoads;
use super::layout::Layout;
use crate::{NoAllocation, Number, Problem};

/// Refutes rules that no search need look at: an item that more agents require than it has units,
/// a limit that its agent cannot keep even alone, or such a quota.
pub(crate) fn check_requirements<T: Number>(problem: &Problem<T>) -> Result<(), NoAllocation> {
    let agents = problem.agents();
    let mut required: Vec<_> = (agents.iter().enumerate())
        .flat_map(|(agent, rules)| rules.required().iter().map(move |&item| (item, agent)))
        .collect();
    required.sort_unstable();
    for takers in required.chunk_by(|a, b| a.0 == b.0) {
        let (item, needed) = (takers[0].0, takers.len());
        let available = problem.supplies()[item];
        if needed > available {
            let agents = takers.iter().map(|&(_, agent)| agent).collect();
            return Err(NoAllocation::AgentsShort { agents, items: vec![item], needed, available });
        }
    }
    let Layout { offers, rows, .. } = &problem.layout;
    for agent in offers.agents().filter(|_| !rows.is_empty()) {
        let mut reach: Vec<_> = rows.first_loads(agent).collect();
        if rows.demanding(agent).next().is_some() {
            let sizes = offers.open(agent).flat_map(|offer| rows.sizes(offer, offers.item(offer)));
            sizes.for_each(|(limit, size)| reach[limit] += size);
        }
        let mut rows = rows.spans(agent).zip(rows.first_loads(agent)).zip(reach);
        if let Some(limit) = rows.position(|((span, load), reach)| {
            load > span.most || span.least > span.most || reach < span.least && offers.is_complete()
        }) {
            return Err(NoAllocation::Limits { limits: vec![(agent, limit)] });
        }
    }
    let (loads, all) =
        (JointLoads::new(&rows.joint), offers.all_open().map(|o| (o, offers.item(o))));
    let short = || offers.is_complete().then(|| loads.out_of_reach(all, |_| false)).flatten();
    loads.overfull().or_else(short).map_or(Ok(()), |row| Err(rows.blame([row])))
}
