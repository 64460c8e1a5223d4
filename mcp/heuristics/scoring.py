"""`least` and `prefer` at work: in Python on any solver, or handed to a native one."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from typing import Any, cast

from ..context import Context, SearchVariable
from ..expressions.evaluate import evaluate, leaves
from ..expressions.functions import DomainReading
from ..expressions.terms import Expr, Reader, Term, Variable
from ..solvers.interface import Picker, State
from .choices import Entry, Least, Prefer, entries
from .formulas import translated


class _Domains:
    """Stands in for a node, for a reading that needs only the solver's state."""

    def __init__(self, state: State) -> None:
        self.state = state

    def relaxed_bound(self, e: Term, is_upper: bool) -> None:
        return None

    def weight(self, x: Variable) -> float:
        return self.state.weight(x._index)

    def bounds(self, x: Variable) -> tuple[Any, Any]:
        return self.state.bounds(x._index)

    def size(self, x: Variable) -> int:
        return self.state.size(x._index)

    def read(self, leaf: Any) -> Any:
        if type(leaf) is not DomainReading:
            return leaf._value
        if type(leaf.of) is Variable and leaf.name in ("lb", "ub"):
            return self.state.bounds(leaf.of._index)[leaf.name == "ub"]
        return leaf._read(cast("Reader", self))

    def value(self, e: Term) -> Any:
        """`inf` where there is none: as a score that ranks last, and no variable can take it."""
        try:
            found = evaluate(e, self.read)
        except (ZeroDivisionError, IndexError):
            return inf
        return found if found == found else inf


class Scoring:
    """The scores and preferences of one labelling. `places` are those of its integer variables."""

    def __init__(
        self, node: Context, var: object, val: object, shape: Sequence[int], places: Sequence[int]
    ) -> None:
        self.shape, self.places = shape, places
        self.scores = self.listed(var.scores, "least") if isinstance(var, Least) else []
        self.given = val.values if isinstance(val, Prefer) else None
        self.guide = self.given if isinstance(self.given, SearchVariable) else None
        self.guide_value: object = None  # what `preferences` was last made from
        self.preferences = self.listed(self.given, "prefer") if type(self.given) is tuple else []
        read = _leaves_in([self.guide, *(e for es in self.scores + self.preferences for e in es)])
        node.variables_for([leaf for leaf in read if isinstance(leaf, Variable)])  # are they ours?
        self.search_variables = [leaf for leaf in read if isinstance(leaf, SearchVariable)]
        for variable in self.search_variables:
            node.eval(variable)

    def listed(self, nested: object, owner: str) -> list[Entry]:
        found = entries(nested, self.shape, owner)
        return found if len(found) == len(self.places) else [found[p] for p in self.places]

    def present_preferences(self) -> list[Entry]:
        if self.guide is not None and self.guide._value is not self.guide_value:
            value = self.guide._value
            self.preferences = [] if value == () else self.listed(value, "prefer")
            self.guide_value = value
        return self.preferences

    def with_least_score(self, state: State, among: Sequence[int]) -> int:
        value, scores = _Domains(state).value, self.scores
        firsts = [value(scores[place][0]) if scores[place] else -inf for place in among]
        lowest = min(firsts)
        tied = [place for place, first in zip(among, firsts, strict=True) if first == lowest]
        return min(tied, key=lambda place: [*map(value, scores[place][1:])])

    def preferred_value(self, state: State, place: int, x: int) -> int | None:
        preferences = self.present_preferences()
        for wanted in map(_Domains(state).value, preferences[place] if preferences else ()):
            if any(lo <= wanted <= hi for lo, hi in state.ranges(x)) and wanted % 1 == 0:
                return int(wanted)
        return None

    def native_picker(
        self, state: State, indices: Sequence[int], var: str, val: str, last_conflict: bool
    ) -> Picker | None:
        """None unless the solver can evaluate all of it."""
        make = type(state)._heuristic_picker

        def translate(state: State) -> Picker | None:
            heuristic = translated(self.scores, self.present_preferences(), last_conflict)
            return make(state, indices, var, val, heuristic) if make and heuristic else None

        first = translate(state) if make else None
        if not (first and self.search_variables):
            return first
        picker, values = first, [variable._value for variable in self.search_variables]

        def current(state: State) -> Any:
            """Translates anew when a search variable has changed."""
            nonlocal picker, values
            now = [variable._value for variable in self.search_variables]
            if any(new is not old for new, old in zip(now, values, strict=True)):
                # A number too large to translate is no reason to stop: the old order will do.
                picker, values = translate(state) or picker, now
            return picker

        return Picker(
            lambda state, position: current(state).pick(state, position),
            lambda state, *others: current(state)._subtree(state, *others),
        )


def _leaves_in(es: Sequence[object]) -> list[Expr]:
    """The variables and search variables that are read, each once."""
    found: dict[Expr, None] = {}
    unread = [e for e in es if isinstance(e, Expr)]
    for e in unread:  # which grows as we go
        for leaf in leaves(e):
            if not isinstance(leaf, DomainReading):
                found[leaf] = None
            elif isinstance(leaf.of, Expr):
                unread.append(leaf.of)
    for leaf in found:
        if not isinstance(leaf, Variable | SearchVariable):
            raise TypeError(f"least and prefer cannot read {leaf!r}")
    return list(found)
