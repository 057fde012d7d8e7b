//! Whether a table has no allocation only because some of its pairs have no value.

use std::time::Duration;

use swm_core::{Agent, Auto, Number, Problem, ProblemBuilder, Settings, Solver};

/// The trial serves only a hint, so it must not hold up the error or take much memory.
const TRIAL_TIME: Duration = Duration::from_secs(2);
const MOST_PAIRS: usize = 10_000_000;

/// Whether an allocation is found once every agent may take all that is not forbidden to it.
pub(crate) fn are_in_the_way<T: Number>(problem: &Problem<T>) -> bool {
    let settings = Settings::new().with_time_limit(TRIAL_TIME);
    problem.agents().iter().any(|agent| agent.allowed().is_some())
        && problem.agents().len().saturating_mul(problem.item_count()) <= MOST_PAIRS
        && opened(problem).and_then(|open| Auto::new().solve(&open, &settings)).is_ok()
}

/// The rules of `problem`, with no values and no lists of allowed items.
fn opened<T: Number>(problem: &Problem<T>) -> swm_core::Result<Problem<T>> {
    let open = |agent: &Agent<T>| {
        let open = Agent::indifferent(problem.item_count())
            .with_minimum(agent.minimum())
            .with_forbidden(agent.forbidden().iter().copied())
            .with_required(agent.required().iter().copied());
        let open = agent.capacity().into_iter().fold(open, Agent::with_capacity);
        let open = agent.limits().iter().cloned().fold(open, Agent::with_limit);
        if agent.is_optional() { open.optional() } else { open }
    };
    let builder = Problem::builder(problem.item_count())
        .with_agents(problem.agents().iter().map(open))
        .with_supplies(problem.supplies().iter().copied())
        .with_minimums(problem.minimums().iter().copied())
        .with_optional_items(problem.optional_items().iter().copied());
    let builder = problem.limits().iter().cloned().fold(builder, ProblemBuilder::with_limit);
    let builder = problem.quotas().iter().cloned().fold(builder, ProblemBuilder::with_quota);
    problem.together().iter().cloned().fold(builder, ProblemBuilder::with_together).build()
}
