"""Assignment, subset selection and submodular welfare maximization, with proven gaps.

`assign` takes a table of scores or costs, `select` rows of features or embeddings, and `solve` any
`Problem`. `swm.abmp` partitions binary matrices.

>>> import swm
>>> result = swm.assign([[3, 5, 1], [4, 4, 2]], per_agent=1)
>>> result.bundles, result.welfare, result.optimal
([[1], [0]], 9.0, True)
"""

from . import abmp
from ._after import Alternative, Change, Shortfall
from ._agents import Agent, Limit
from ._assign import assign
from ._combinators import Scaled, Sum, Truncated
from ._errors import Infeasible, Interrupted, TooLarge
from ._families import (
    Additive,
    BudgetAdditive,
    Concave,
    Coverage,
    FacilityLocation,
    Features,
    ProbabilisticCoverage,
    UnitDemand,
)
from ._fullness import QuotaLoad
from ._function import Function, check_laws
from ._joint import Quota
from ._outcome import Phase
from ._problem import Problem, load, solve
from ._result import Envy, Result
from ._search import Progress, SearchOptions
from ._selection.result import Selection
from ._selection.select import select
from ._structures import Assignment, GraphicRank, LogDeterminant, Reach, Table
from ._swm import VERSION
from ._valuation import Demand, Valuation

__version__ = VERSION

__all__ = [
    "Additive",
    "Agent",
    "Alternative",
    "Assignment",
    "BudgetAdditive",
    "Change",
    "Concave",
    "Coverage",
    "Demand",
    "Envy",
    "FacilityLocation",
    "Features",
    "Function",
    "GraphicRank",
    "Infeasible",
    "Interrupted",
    "Limit",
    "LogDeterminant",
    "Phase",
    "ProbabilisticCoverage",
    "Problem",
    "Progress",
    "Quota",
    "QuotaLoad",
    "Reach",
    "Result",
    "Scaled",
    "SearchOptions",
    "Selection",
    "Shortfall",
    "Sum",
    "Table",
    "TooLarge",
    "Truncated",
    "UnitDemand",
    "Valuation",
    "abmp",
    "assign",
    "check_laws",
    "load",
    "select",
    "solve",
]
