"""Labelling: the basic heuristic that the combinators build on."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random

from ..context import Context, Primitive, branch, labelling, primitive
from ..expressions import operators as ops
from ..expressions.arguments import flat, in_shape, shape_of, terms
from ..expressions.terms import Call, Constraint, Expr, TermLike, Variable
from ..monad import Search, pure
from ..solvers.interface import Decision, Picker, State
from ..written import Option
from . import impact
from .selections import MERITS, canonical, split

VariableSelection = str | Callable[[list[Variable]], Variable]
ValueSelection = str | Callable[[Variable], Iterable[Constraint]]
Values = tuple[int, ...]

_RELATIONS = {op.name: op for op in ops.COMPARISONS}


def base_search(
    xs: Iterable[TermLike], var: VariableSelection = "input_order", val: ValueSelection = "min"
) -> Search[Values]:
    """Label `xs`, and yield their values as a tuple.

    `var` selects a variable and `val` splits its domain. Each is a name or a function; inside
    such a function any variable `x` offers `x.lb`, `x.ub`, `x.size` and `x.values()`.

    >>> from mcp import dfs, int_vars
    >>> list(dfs(int_vars(2, 0, 1) >> (lambda xs: base_search(xs, val="max"))))
    [(1, 1), (1, 0), (0, 1), (0, 0)]
    """
    if len(shape := shape_of(xs)) > 1:
        return base_search(flat(xs), var, val).map(partial(in_shape, shape))
    es = terms(xs, "base_search")
    if any(option is builtin for option in (var, val) for builtin in (min, max)):
        raise TypeError('write the selection in quotes, as in val="max"')
    changed = [("var", var)] * (var != "input_order") + [("val", val)] * (val != "min")
    written = "base_search", list(es), *map(Option._make, changed)
    var = var if callable(var) else canonical("var", var)
    val = val if callable(val) else canonical("val", val)

    # Variables tie a search to their run, where it may start at many nodes: so keep the set-up.
    is_reusable = bool(es) and all(isinstance(e, Variable) for e in es)
    kept: list[Search[Values]] = []

    def start(node: Context) -> Search[Values]:
        variables = node.variables_for(es)
        if not is_reusable:
            return _prepare(node, variables, var, val)
        if not kept:
            kept.append(_prepare(node, variables, var, val))
        return kept[0]

    return Primitive(start, written, has_no_callbacks=not (callable(var) or callable(val)))


def _prepare(
    node: Context, variables: Sequence[Variable], var: VariableSelection, val: ValueSelection
) -> Search[Values]:
    integers = [x for x in variables if x.kind is not float]  # reals take the relaxation's values
    indices, reported = [x.index for x in integers], [x.index for x in variables]
    labeller = _Labeller(integers, indices, reported, var, val, node.random, node.hints)
    if callable(val) or var == "impact":
        return labeller.stepwise(0)
    picker = node.consult().picker(indices, var, val) if isinstance(var, str) else None
    return labelling(variables, picker or Picker(labeller.pick))


@dataclass(frozen=True, eq=False)
class _Labeller:
    variables: Sequence[Variable]
    indices: Sequence[int]
    reported: Sequence[int]
    var: VariableSelection
    val: ValueSelection
    random: Random
    learned: impact.Learned

    def select(self, state: State, position: int) -> tuple[int, Variable] | None:
        """The position of the first unfixed variable, and the variable to branch on."""
        while position < len(self.indices) and _is_fixed(state, self.indices[position]):
            position += 1
        if position == len(self.indices):
            return None
        if self.var == "input_order":
            return position, self.variables[position]
        rest = zip(self.variables[position:], self.indices[position:], strict=True)
        unfixed = [x for x, index in rest if not _is_fixed(state, index)]
        return position, self.among(state, unfixed)

    def among(self, state: State, unfixed: list[Variable]) -> Variable:
        if self.var == "random":
            return self.random.choice(unfixed)
        if self.var == "impact":
            return min(unfixed, key=lambda x: impact.expected_space(self.learned, state, x.index))
        if isinstance(self.var, str):
            merit = MERITS[self.var]
            return min(unfixed, key=lambda x: merit(state, x.index))
        chosen = self.var(unfixed[:])
        if not any(chosen is x for x in unfixed):
            raise TypeError(f"var must return one of the variables it is given, not {chosen!r}")
        return chosen

    def pick(self, state: State, position: int) -> tuple[int, Decision, Decision] | None:
        selected = self.select(state, position)
        if selected is None:
            return None
        assert isinstance(self.val, str)
        return selected[0], *split(state, selected[1].index, self.val, self.random)

    def stepwise(self, position: int) -> Search[Values]:
        """The general way, for children that are any constraints, or that are learned from."""

        def step(node: Context) -> Search[Values]:
            state = node.consult()
            selected = self.select(state, position)
            if selected is None:
                return pure(state.values(self.reported))
            rest, x = self.stepwise(selected[0]), selected[1]
            if self.var == "impact":
                rest = self.observing(x.index, impact.log_space(state, self.indices), rest)
            return branch(self.children(state, x), rest)

        return primitive(step)

    def children(self, state: State, x: Variable) -> Iterable[Constraint]:
        val = self.val
        if isinstance(val, str):
            decisions = split(state, x.index, val, self.random)
            return [Call(_RELATIONS[relation], (x, value)) for _, relation, value in decisions]
        found = val(x)
        if isinstance(found, Expr) or not isinstance(found, Iterable):
            raise TypeError(
                f"val must return the constraints of the children, not {found!r}: "
                "for example [x == x.lb, x != x.lb]"
            )
        return found

    def observing(self, x: int, before: float, rest: Search[Values]) -> Search[Values]:
        def step(node: Context) -> Search[Values]:
            impact.observe(node, x, self.indices, before)
            return rest

        return primitive(step)


def _is_fixed(state: State, x: int) -> bool:
    lo, hi = state.bounds(x)
    return bool(lo == hi)
