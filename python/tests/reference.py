"""Optima by enumeration, and values by the definitions."""

import itertools

import numpy as np

SEEDS = range(12)


def subsets(items):
    items = list(items)
    sizes = range(len(items) + 1)
    return [list(bundle) for size in sizes for bundle in itertools.combinations(items, size)]


def best_assignment(scores, per_agent, per_item):
    """The greatest total, or None if no assignment keeps the ranges."""
    options = [
        [
            b
            for b in subsets(np.flatnonzero(~np.isnan(row)))
            if per_agent[0] <= len(b) <= per_agent[1]
        ]
        for row in scores
    ]
    totals = []
    for bundles in itertools.product(*options):
        loads = np.bincount(np.array(sum(bundles, []), int), minlength=scores.shape[1])
        if per_item[0] <= loads.min() and loads.max() <= per_item[1]:
            totals.append(sum(row[b].sum() for row, b in zip(scores, bundles, strict=True)))
    return max(totals, default=None)


def cosine(rows, points):
    def unit(x):
        return x / np.linalg.norm(x, axis=1, keepdims=True)

    return unit(rows) @ unit(points).T


def gaussian(rows, points, gamma):
    return np.exp(-gamma * ((rows[:, None] - points[None]) ** 2).sum(axis=2))


def facility_location(similarities):
    return lambda rows: similarities[rows].max(axis=0, initial=0).sum()


def features(amounts):
    return lambda rows: np.sqrt(amounts[rows].sum(axis=0)).sum()


def coverage(amounts):
    return lambda rows: (amounts[rows] > 0).any(axis=0).sum()


def log_determinant(kernel):
    return lambda rows: np.linalg.slogdet(np.eye(len(rows)) + kernel[np.ix_(rows, rows)])[1]


def best_pick(value, row_count, count, sizes=None, budget=None, chosen=()):
    others = [row for row in range(row_count) if row not in chosen]
    picks = (pick for size in range(count + 1) for pick in itertools.combinations(others, size))
    fitting = (pick for pick in picks if sizes is None or sizes[list(pick)].sum() <= budget)
    return max(value([*pick, *chosen]) for pick in fitting)
