"""One rule for labels and positions, in every argument of every call."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import reference

import swm

pytestmark = pytest.mark.filterwarnings("error")

# Labels for so many entries, as pandas has them after common steps.
INDEXES = {
    "default": lambda size, random: pd.RangeIndex(size),
    "text": lambda size, random: pd.Index([f"n{at}" for at in random.permutation(size)]),
    "shuffled": lambda size, random: pd.Index(random.permutation(size)),
    "filtered": lambda size, random: pd.Index(np.sort(random.permutation(2 * size)[:size])),
    "ids": lambda size, random: pd.Index(random.permutation(size) + 1),
    "nullable": lambda size, random: pd.Index(random.permutation(size) * 3, "Int64"),
    "digits": lambda size, random: pd.Index(random.permutation(size).astype(str)),
    "dates": lambda size, random: pd.date_range("2027-01-04", periods=size)[::-1],
}


class Forms:
    """Gives each argument in a form, and in an order, of its own."""

    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def one_of(self, *forms):
        return forms[self.random.integers(len(forms))]

    def shuffled(self, data):
        """Sorted by label now and then, which can make an index look like a default one."""
        data = self.one_of(data, data.sort_index(), data.sample(frac=1, random_state=self.random))
        if isinstance(data, pd.DataFrame):
            data = data.iloc[:, self.random.permutation(data.shape[1])]
        return self.one_of(data, data.convert_dtypes())

    def labelled(self, values, index):
        series = self.shuffled(pd.Series(values, index))
        return self.one_of(series, series, series.to_dict())

    def vector(self, values, index):
        values = np.asarray(values)
        in_order = self.one_of(values, values.tolist(), pl.Series(values), pa.array(values))
        return self.one_of(in_order, self.labelled(values, index), self.labelled(values, index))

    def subset(self, marks, index):
        return self.one_of(index[marks], list(index[marks]), self.vector(marks, index))

    def pairs(self, marks, rows, columns):
        frame = self.shuffled(pd.DataFrame(marks, rows, columns))
        listed = [(rows[row], columns[column]) for row, column in np.argwhere(marks)]
        by_agent = {row: self.subset(own, columns) for row, own in zip(rows, marks, strict=True)}
        long = pd.DataFrame(listed, columns=["agent", "item"])[["item", "agent"]]
        return self.one_of(marks, frame, frame.to_dict("index"), listed, by_agent, long)


def each_index(test):
    return pytest.mark.parametrize("kind", INDEXES)(pytest.mark.parametrize("seed", range(4))(test))


@each_index
def test_assign(kind, seed):
    forms, random = Forms(seed), np.random.default_rng(seed)
    scores = random.permutation(20).reshape(4, 5) + random.random((4, 5))
    loads, supplies, shares = (
        random.integers(1, 4, 4),
        random.integers(1, 3, 5),
        [1, 1 + (seed == 3), 1, 1],
    )
    never, must, sizes = random.random((4, 5)) < 0.2, np.zeros((4, 5), bool), random.random(5)
    must[1, 2], never[1, 2], clash = True, False, np.array([True, False, False, True, True])
    objective = "max-min" if seed == 3 else "sum"
    expected = swm.assign(
        scores,
        per_agent=(0, loads),
        per_item=(0, supplies),
        forbidden=never,
        required=must,
        entitlements=shares,
        objective=objective,
        limits=[swm.Limit([0, 3, 4], most=1), swm.Limit(sizes=sizes, most=1.3)],
    )
    rows, columns = INDEXES[kind](4, random), INDEXES[kind](5, random)
    frame = pd.DataFrame(scores, rows, columns)
    long = pd.DataFrame([(r, c, frame.loc[r, c]) for r in rows for c in columns], columns=[*"pts"])
    long = long.sample(frac=1, random_state=seed)
    tables = [
        (frame, None),
        (frame.convert_dtypes(), None),
        (forms.shuffled(frame).to_dict("index"), None),
        ({row: forms.shuffled(frame.loc[row]) for row in rows}, None),
        (long, ("p", "t", "s")),
        (pl.from_pandas(long), ("p", "t", "s")),
    ]
    wanted = {rows[agent]: set(columns[bundle]) for agent, bundle in enumerate(expected.bundles)}
    for table, headings in tables:
        is_in_order = isinstance(table, pd.DataFrame) and headings is None
        vector = forms.vector if is_in_order else forms.labelled
        pairs = forms.pairs if is_in_order else lambda *x: forms.shuffled(pd.DataFrame(*x))
        result = swm.assign(
            table,
            columns=headings,
            per_agent=(0, vector(loads, rows)),
            per_item=(0, vector(supplies, columns)),
            forbidden=pairs(never, rows, columns),
            required=pairs(must, rows, columns),
            entitlements=vector(shares, rows),
            objective=objective,
            limits=[
                swm.Limit(vector(clash, columns), most=1),
                swm.Limit(sizes=vector(sizes, columns), most=1.3),
            ],
        )
        assert {agent: set(own) for agent, own in result.allocation.items()} == wanted


@each_index
def test_solve(kind, seed):
    forms, random = Forms(seed), np.random.default_rng(seed)
    values, costs, amounts = random.random(5), random.random(5) / 4, random.random((5, 3))
    weights, supplies, never = random.random(3), random.integers(1, 3, 5), np.arange(5) == seed % 5

    def solved(items, vector, subset, table, kernel, weights):
        agents = [
            swm.Agent(swm.Additive(vector(values)), costs=vector(costs), forbidden=subset(never)),
            swm.Agent(swm.Features(table, weights=weights), allowed=subset(~never), capacity=2),
            swm.Agent(swm.LogDeterminant(kernel), capacity=1),
        ]
        problem = swm.Problem(items, agents, supplies=vector(supplies))
        return swm.solve(pickle.loads(pickle.dumps(problem)))

    kernel = amounts @ amounts.T
    expected = solved(5, np.asarray, np.flatnonzero, amounts, kernel, weights)
    items, elements = INDEXES[kind](5, random), INDEXES[kind](3, random)
    result = solved(
        items,
        lambda numbers: forms.vector(numbers, items),
        lambda marks: forms.subset(marks, items),
        forms.shuffled(pd.DataFrame(amounts, items, elements)),
        forms.shuffled(pd.DataFrame(kernel, items, items)),
        forms.labelled(weights, elements),
    )
    assert result.bundles == expected.bundles
    assert result.welfare == pytest.approx(expected.welfare)


@each_index
def test_select(kind, seed):
    forms, random = Forms(seed), np.random.default_rng(seed)
    X, points, sizes = random.random((8, 3)), random.random((5, 3)), random.random(8)
    groups, chosen = random.integers(0, 3, 8), np.arange(8) == seed % 8
    rows, columns, ids = (INDEXES[kind](size, random) for size in (8, 3, 5))
    frame = pd.DataFrame(X, rows, columns)
    against = forms.shuffled(pd.DataFrame(points, ids, columns))
    ways = [
        ({}, {}, rows, forms.vector),
        ({"valuation": "features"}, {"valuation": "features"}, columns, forms.vector),
        ({"against": points}, {"against": against}, ids, forms.labelled),
    ]
    for plain, labelled, elements, vector in ways:
        weights, rules = random.random(len(elements)), {"budget": 1.2, "per_group": (0, 1)}
        expected = swm.select(
            X, 2, weights=weights, sizes=sizes, groups=groups, chosen=[seed % 8], **plain, **rules
        )
        result = swm.select(
            forms.one_of(frame, frame.convert_dtypes()),
            2,
            weights=vector(weights, elements),
            sizes=forms.vector(sizes, rows),
            groups=forms.vector(groups, rows),
            chosen=forms.one_of(rows[chosen], forms.vector(chosen, rows)),
            **labelled,
            **rules,
        )
        assert result.welfare == pytest.approx(expected.welfare)
        assert result.allocation[0] == list(rows[result.bundles[0]])


@each_index
def test_matrix(kind, seed):
    forms, random = Forms(seed), np.random.default_rng(seed)
    ones, weights, prices = random.random((3, 5)) < 0.4, random.random(5), random.random(5) / 9
    rows, columns = INDEXES[kind](3, random), INDEXES[kind](5, random)
    matrix = swm.abmp.Matrix(pd.DataFrame(ones, rows, columns), forms.vector(weights, columns))
    assert swm.abmp.solve(matrix).value == pytest.approx(swm.abmp.solve(ones, weights).value)
    demand = swm.abmp.demand(matrix, rows[1], forms.vector(prices, columns))
    assert demand.bundle == swm.abmp.demand(ones, 1, prices, weights).bundle


WIDE = {"Ida": [0.9, 0.4], "Wen": [0.2, 0.8]}


@pytest.mark.parametrize(
    "frame",
    [
        pl.DataFrame(WIDE),
        pl.LazyFrame(WIDE),
        pa.table(WIDE),
        pa.record_batch(WIDE),
        dd.from_pandas(pd.DataFrame(WIDE), npartitions=2),
    ],
)
def test_other_frames_keep_their_names(frame):
    assert swm.assign(frame, per_agent=1).allocation == {0: ["Ida"], 1: ["Wen"]}
    mask = pl.DataFrame({"Wen": [False, None], "Ida": [True, False]})
    assert swm.assign(frame, per_agent=1, forbidden=mask).allocation == {0: ["Wen"], 1: ["Ida"]}
    weights = {"Wen": 9, "Ida": 1}
    assert swm.select(frame, 1, valuation="features", weights=weights).rows.tolist() == [1]


@pytest.mark.parametrize("index", [[101, 102, 103], ["x", "y", "z"], [5, 5, 7]])
def test_a_dask_frame_keeps_its_labels(index):
    frame = pd.DataFrame({"a": [1.0, 9, 3], "b": pd.array([1, 9, 3], "Int64")}, index=index)
    sizes = pd.Series([1, 5, 1], index)
    lazy = dd.from_pandas(frame, npartitions=2)
    for rules in {}, {"sizes": sizes, "budget": 2}:
        here, there = (swm.select(X, 1, valuation="features", **rules) for X in (frame, lazy))
        assert pickle.loads(pickle.dumps(there)).allocation == here.allocation


def test_series_in_a_dict_are_aligned():
    long = pd.DataFrame({"p": ["Ida", "Ida", "Omar", "Omar"], "t": [*"abbc"], "s": [9, 1, 9, 1]})
    result = swm.assign({p: own.set_index("t").s for p, own in long.groupby("p")}, per_agent=1)
    assert result.allocation == {"Ida": ["a"], "Omar": ["b"]} and result.welfare == 18


def test_an_index_from_0_goes_by_label_where_those_are_the_labels():
    scores = pd.DataFrame(1 + 8 * np.eye(3), index=[2, 0, 1], columns=[*"abc"])
    assert swm.assign(scores, per_agent=1, forbidden=(scores > 5).sort_index()).welfare == 3
    agent = swm.Agent(swm.Additive(pd.Series({0: 9, 1: 1, 2: 1})), capacity=1)
    assert swm.solve(swm.Problem([2, 0, 1], [agent])).allocation == {0: [0]}


def test_weights_and_sizes_follow_their_rows():
    frame = pd.DataFrame(np.eye(3), columns=[*"xyz"]).assign(w=[100, 1, 1]).iloc[[2, 0, 1]]
    assert swm.select(frame[[*"xyz"]], 1, weights=frame.w).allocation[0] == [0]
    assert swm.select(frame[[*"xyz"]][:2], 1, weights=frame.w).allocation[0] == [0]
    sizes = pd.Series({"b": 100, "a": 1, "c": 1})
    picked = swm.select(pd.DataFrame(np.eye(3), [*"abc"]), sizes=sizes, budget=2)
    assert picked.allocation[0] == ["a", "c"]


def test_a_default_index_goes_by_position():
    scores = pd.DataFrame(np.ones((2, 4)), ["Ida", "Omar"])
    assert [*map(len, swm.assign(scores, per_agent=pd.Series([3, 1])).bundles)] == [3, 1]


def test_labels_go_in_order_where_the_items_are_only_counted():
    one, other = pd.Series({"a": 9, "b": 1}), pd.Series({"a": 1, "b": 9})
    assert swm.solve(swm.Problem(2, [swm.Additive(one), swm.Additive(other)])).welfare == 18
    with pytest.raises(ValueError, match="differ from those of an earlier"):
        swm.Problem(2, [swm.Additive(one), swm.Additive(other[::-1])])


def test_chosen_numbers_are_positions_unless_pandas_holds_them():
    frame = pd.DataFrame(np.eye(3), [2, 0, 1])
    assert swm.select(frame, 0, chosen=pd.Index([0])).bundles == [[1]]
    with pytest.warns(UserWarning, match="read as positions"):
        assert swm.select(frame, 0, chosen=[0]).bundles == [[0]]
    assert swm.select(frame.set_axis([7, 8, 9]), 0, chosen=[9]).bundles == [[2]]


def test_a_kernel_is_aligned_with_itself():
    points = np.random.default_rng(0).random((5, 3))
    kernel = pd.DataFrame(points @ points.T, [*"abcde"], [*"abcde"])
    result = swm.select(kernel[[*"cabed"]], 2, valuation="log-determinant", kernel="precomputed")
    best = reference.best_pick(reference.log_determinant(kernel.to_numpy()), 5, 2)
    assert result.welfare == pytest.approx(best)


NAMED = pd.DataFrame(np.eye(2), ["Ida", "Omar"], ["1", "2"])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: swm.assign(NAMED, per_agent=pd.Series([1, 2], [1, 0])), "no agent named 1"),
        (lambda: swm.assign(NAMED, per_agent=pd.Series({"Ida": 1, "Omra": 1})), "mean 'Omar'"),
        (lambda: swm.assign(NAMED, per_agent=pd.Series([1, 1], ["Ida"] * 2)), "two agents"),
        (lambda: swm.assign(NAMED, per_agent=pd.Series([1, 1, 1])), "3 entries for 2 agents"),
        (lambda: swm.assign(NAMED, forbidden=[("Ida", 1)]), "write '1' .* or '2'"),
        (lambda: swm.assign(NAMED, forbidden=[("Ida", 2)]), "mean '2'"),
        (lambda: swm.assign(np.eye(2), per_agent=NAMED["1"]), "they have no names"),
        (lambda: swm.select(np.eye(2), 1, weights=pd.Series([1, 2], [1, 0])), "sort_index.*to_num"),
        (lambda: swm.select(NAMED, 1, against=NAMED.set_axis([*"1x"], axis=1)), "named 'x'"),
        (lambda: swm.select(NAMED, sizes={"Ida": 1}, budget=1), "nothing for the row 'Omar'"),
        (lambda: swm.Problem([*"ab"], [swm.Function(len, [*"ba"])]), "another order"),
    ],
)
def test_refuses_labels_that_do_not_fit(call, words):
    with pytest.raises(ValueError, match=words):
        call()
