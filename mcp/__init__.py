"""monadic-cp: search combinators for constraint programming, as a monadic language."""

from importlib import import_module
from math import inf
from typing import TYPE_CHECKING

from .combinator import combinator
from .context import Context, branch, labelling, primitive
from .distributed import parallel, race
from .errors import NotFixed, Unsupported
from .expressions.flat import Flat
from .expressions.functions import (
    all_of,
    any_of,
    count,
    element,
    implies,
    lb,
    maximum,
    member,
    minimum,
    not_,
    size,
    ub,
    weight,
)
from .expressions.globals import (
    all_different,
    bin_packing,
    circuit,
    cumulative,
    global_cardinality,
    inverse,
    lex_less,
    n_values,
    no_overlap,
    no_overlap_2d,
    regular,
    subcircuit,
    table,
)
from .expressions.terms import Expr, Variable
from .generators import do, stream
from .heuristics.choices import least, prefer
from .interpreters.queues import Queue
from .monad import Search, alt, choose, defer, fail, guard, prune, pure
from .observing import ObservedConstraint, ObservedNode, ObservedScope, Observer
from .primitives.base_search import base_search
from .primitives.branch_fractional import branch_fractional
from .primitives.model import bool_var, bool_vars, int_var, int_vars, real_var, value
from .primitives.tap import tap
from .primitives.variables import assign, let
from .protocol import (
    FAILURE,
    PRUNED,
    SUCCESS,
    Again,
    Go,
    Node,
    Post,
    Rank,
    Statistic,
    Stats,
    Status,
    Stop,
    Transformer,
    statistic,
)
from .run import Run, best_first, bfs, dfs, interpreter
from .solvers.cpsat import CpSatSolver
from .solvers.interface import Picker, Solver, State
from .solvers.trailing import Report, Trail, TrailingSolver
from .strategies.beam import beam
from .strategies.distinct import distinct
from .strategies.free_search import free_search
from .strategies.lexicographic import lexicographic
from .strategies.lns import lns
from .strategies.local_search import local_search
from .strategies.order_tasks import order_tasks
from .strategies.pareto import pareto
from .strategies.restarts import geom_restart, luby_restart
from .strategies.turns import taking_turns
from .strategies.visit_once import visit_once
from .strategies.warm_start import warm_start
from .transformers.and_ import and_
from .transformers.ifthenelse import ifthenelse
from .transformers.iteration import (
    for_,
    iterative_deepening,
    iterative_restart,
    lds,
    restart_flip,
)
from .transformers.limits import dbs, exh_once, hotstart, limit, once
from .transformers.objective import objective
from .transformers.optimisation import bab, dicho, maximize, minimize, probe, restart_bab
from .transformers.or_ import or_
from .transformers.portfolio import portfolio
from .transformers.post import post
from .transformers.priority import priority
from .transformers.restart import restart
from .transformers.statistics import depth, discrepancies, elapsed, failures, nodes, solutions

if TYPE_CHECKING:
    from .view import Trace, trace
else:

    def __getattr__(name: str) -> object:
        """The pictures load when they are first used, which keeps `import mcp` quick."""
        if name not in ("trace", "Trace"):
            raise AttributeError(f"module 'mcp' has no attribute {name!r}")
        return getattr(import_module(".view", __name__), name)


# fmt: off
__all__ = [
    # The monad
    "Search", "pure", "fail", "prune", "alt", "choose", "stream", "guard", "defer", "do",
    # Models
    "Expr", "Variable", "int_var", "int_vars", "bool_var", "bool_vars", "real_var", "post", "value",
    "lb", "ub", "size", "minimum", "maximum", "element", "not_", "all_of", "any_of", "implies",
    "all_different", "table", "member", "inf", "NotFixed", "Unsupported",
    "no_overlap", "cumulative", "circuit", "subcircuit", "inverse", "count", "lex_less",
    "regular", "global_cardinality", "bin_packing", "no_overlap_2d", "n_values",
    # Primitives
    "base_search", "least", "prefer", "weight",
    "branch_fractional", "and_", "or_", "portfolio", "restart", "ifthenelse",
    "let", "assign", "priority", "objective", "distinct", "tap",
    "depth", "discrepancies", "nodes", "failures", "solutions", "elapsed",
    # Derived combinators
    "limit", "once", "exh_once", "dbs", "hotstart", "for_", "lds", "iterative_restart",
    "iterative_deepening", "geom_restart", "luby_restart", "restart_flip",
    "bab", "minimize", "maximize", "restart_bab", "probe", "dicho", "lns",
    "warm_start", "lexicographic", "pareto", "visit_once", "local_search", "taking_turns",
    "order_tasks",
    # Interpreters
    "dfs", "bfs", "best_first", "beam", "parallel", "race", "Run", "Stats", "trace", "Trace",
    # Extending
    "Transformer", "Statistic", "statistic", "Node", "Status", "SUCCESS", "FAILURE", "PRUNED",
    "Go", "Post", "Rank", "Stop", "Again", "combinator",
    "primitive", "branch", "labelling", "Picker", "Context",
    "Observer", "ObservedNode", "ObservedScope", "ObservedConstraint",
    "Queue", "interpreter", "Solver", "State", "Flat", "TrailingSolver", "Trail", "Report",
    # Letting the solver search
    "free_search", "CpSatSolver",
]
# fmt: on
