"""Property tests for search: equivalences, laws, and checks for your own extensions."""

try:
    import hypothesis  # noqa: F401
except ImportError as error:
    raise ImportError(
        'mcp.laws needs Hypothesis: run `pip install ".[laws]"` in a clone of monadic-cp'
    ) from error

from .catalogue import LAWS
from .checking import Coverage
from .containers import Comparable, comparable_searches
from .counterexample import Counterexample
from .discovery import discover
from .equivalences import (
    REFINES,
    SAME_MULTISET,
    SAME_OPTIMUM,
    SAME_SEQUENCE,
    SAME_SET,
    SAME_TREE,
    Equivalence,
)
from .law import Law, invariant, law
from .non_laws import NON_LAWS
from .outcomes import Outcome, observe
from .solver_check import check_solver
from .strategies import (
    conditions,
    constraints,
    continuations,
    labellings,
    models,
    nests,
    objectives,
    searches,
)
from .terms import Term
from .transformer_check import check_transformer

# fmt: off
__all__ = [
    "law", "invariant", "Law", "Counterexample", "Coverage", "LAWS", "NON_LAWS", "discover",
    "Equivalence", "SAME_TREE", "SAME_SEQUENCE", "SAME_MULTISET", "SAME_SET", "SAME_OPTIMUM",
    "REFINES", "observe", "Outcome",
    "Term", "searches", "nests", "labellings", "continuations",
    "conditions", "constraints", "objectives", "models",
    "check_transformer", "check_solver", "Comparable", "comparable_searches",
]
# fmt: on
