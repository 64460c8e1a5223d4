"""Labelling: the basic heuristic that the combinators build on."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from ..context import Context, Primitive, labelling
from ..expressions.arguments import Terms
from ..expressions.decimals import is_quotient, value_for
from ..expressions.terms import Constraint, TermLike, Variable
from ..heuristics.choices import Least, Prefer, ValueName, entries
from ..heuristics.scoring import Scoring
from ..monad import Search
from ..solvers.interface import Picker
from ..support.written import Option
from .labeller import Labeller, Values
from .selections import VariableName, canonical

VariableSelection = str | Least | Callable[[list[Variable]], Variable]
ValueSelection = str | Prefer | Callable[[Variable], Iterable[Constraint]]


def base_search(
    xs: Iterable[TermLike],
    var: VariableName | Least | Callable[[list[Variable]], Variable] = "input_order",
    val: ValueName | Prefer | Callable[[Variable], Iterable[Constraint]] = "min",
    *,
    last_conflict: bool = False,
) -> Search[Values]:
    """Label `xs`, and yield their values as a tuple.

    `var` selects a variable and `val` splits its domain. Each is a name, a `least` or a `prefer`,
    or a function; inside a function any variable `x` offers `x.lb`, `x.ub`, `x.size` and
    `x.values()`. With `last_conflict`, a variable whose decision failed is selected again first.

    >>> from mcp import dfs, int_vars
    >>> list(dfs(int_vars(2, 0, 1) >> (lambda xs: base_search(xs, val="max"))))
    [(1, 1), (1, 0), (0, 1), (0, 0)]
    """
    given = Terms(xs, "base_search")
    es, shape = given.items, given.shape
    options = {"var": (var, "input_order"), "val": (val, "min")}
    options["last_conflict"] = last_conflict, False  # type: ignore[assignment]
    changed = [Option(name, one) for name, (one, usual) in options.items() if one != usual]
    selections = _checked(var, val, shape)

    # Variables tie a search to their run, where it may start at many nodes: so keep the set-up.
    is_reusable = bool(es) and all(isinstance(e, Variable) for e in es)
    kept: list[Search[Values]] = []

    def start(node: Context) -> Search[Values]:
        variables = node.variables_for(es)
        if kept:
            return kept[0]
        search = _prepare(node, variables, shape, *selections, last_conflict)
        if not is_reusable and any(map(is_quotient, es)):  # whose numerators are labelled
            search = search.map(lambda values: tuple(map(value_for, es, values)))
        search = search if given.is_flat else search.map(given.shaped)
        if is_reusable:
            kept.append(search)
        return search

    has_callbacks = callable(var) or callable(val.otherwise if isinstance(val, Prefer) else val)
    return Primitive(start, ("base_search", list(es), *changed), not has_callbacks, labels=es)


def _checked(
    var: VariableSelection, val: ValueSelection, shape: Sequence[int]
) -> tuple[VariableSelection, ValueSelection]:
    """With our spellings of the names."""
    otherwise = val.otherwise if isinstance(val, Prefer) else val
    if any(option is builtin for option in (var, otherwise) for builtin in (min, max)):
        raise TypeError('write the selection in quotes, as in val="max"')
    if isinstance(var, Prefer) or isinstance(otherwise, Least | Prefer):
        raise TypeError("write var=least(...) for the variable, and val=prefer(...) for its value")
    if isinstance(var, Least):
        entries(var.scores, shape, "least")
    elif not callable(var):
        var = canonical("var", var)
    otherwise = otherwise if callable(otherwise) else canonical("val", otherwise)
    if not isinstance(val, Prefer):
        return var, otherwise
    if isinstance(val.values, tuple):
        entries(val.values, shape, "prefer")
    return var, Prefer(val.values, otherwise)


def _prepare(
    node: Context,
    variables: Sequence[Variable],
    shape: Sequence[int],
    var: VariableSelection,
    val: ValueSelection,
    last_conflict: bool,
) -> Search[Values]:
    """The fastest way that the solver has for these selections."""
    # Reals take the relaxation's values.
    places = [place for place, x in enumerate(variables) if x.kind is not float]
    is_scored = isinstance(var, Least) or isinstance(val, Prefer) or last_conflict
    scoring = Scoring(node, var, val, shape, places) if is_scored else None
    selection = "least" if isinstance(var, Least) else var
    split = val.otherwise if isinstance(val, Prefer) else val
    labeller = Labeller(node, variables, places, selection, split, scoring, last_conflict)
    if callable(split) or selection == "impact":
        return labeller.stepwise(0)
    picker, state = None, node.consult()
    if isinstance(selection, str) and scoring:
        picker = scoring.native_picker(state, labeller.indices, selection, split, last_conflict)
    elif isinstance(selection, str):
        picker = state.picker(labeller.indices, selection, split)
    return labelling(variables, picker or Picker(labeller.pick))
