"""The selections of `base_search` in Python, which work on every solver."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from ..context import Context, branch, primitive
from ..errors import Inconsistent
from ..expressions.branchings import as_constraint
from ..expressions.terms import Constraint, Expr, Variable
from ..heuristics.scoring import Scoring
from ..monad import Search, pure
from ..solvers.interface import Decision, State
from . import impact
from .selections import MERITS, split

Values = tuple[int, ...]


class Labeller:
    """It knows a variable by its place among those that it labels."""

    def __init__(
        self,
        node: Context,
        reported: Sequence[Variable],
        places: Sequence[int],
        var: str | Callable[[list[Variable]], Variable],
        val: str | Callable[[Variable], Iterable[Constraint]],
        scoring: Scoring | None,
        last_conflict: bool,
    ) -> None:
        self.variables = [reported[place] for place in places]
        self.indices = [x.index for x in self.variables]
        self.reported = [x.index for x in reported]
        self.var, self.val, self.scoring = var, val, scoring
        self.random, self.learned = node.random, node.hints
        self.last_conflict = last_conflict
        # With `last_conflict`: a place, and the decision that was tried there if one is known.
        self.latest: tuple[int, Decision | None] | None = None

    def select(self, state: State, position: int) -> tuple[int, int] | None:
        """The place of the first unfixed variable, and that of the variable to branch on."""
        latest, self.latest = self.latest, None
        indices = self.indices
        while position < len(indices) and _is_fixed(state, indices[position]):
            position += 1
        if position == len(indices):
            return None
        # Had the latest decision succeeded, this node would be the one below it.
        if latest and not (_is_fixed(state, indices[latest[0]]) or _is_entailed(state, latest[1])):
            return position, latest[0]
        if self.var == "input_order":
            return position, position
        unfixed = [p for p in range(position, len(indices)) if not _is_fixed(state, indices[p])]
        return position, self.among(state, unfixed)

    def among(self, state: State, unfixed: list[int]) -> int:
        indices = self.indices
        if self.var == "random":
            return self.random.choice(unfixed)
        if self.var == "least" and self.scoring:
            return self.scoring.with_least_score(state, unfixed)
        if self.var == "impact":
            return min(
                unfixed, key=lambda p: impact.expected_space(self.learned, state, indices[p])
            )
        if isinstance(self.var, str):
            merit = MERITS[self.var]
            return min(unfixed, key=lambda place: merit(state, indices[place]))
        chosen = self.var([self.variables[place] for place in unfixed])
        for place in unfixed:
            if self.variables[place] is chosen:
                return place
        raise TypeError(f"var must return one of the variables it is given, not {chosen!r}")

    def decisions(self, state: State, place: int) -> tuple[Decision, Decision] | None:
        """None if it is for the function `val` to say."""
        x = self.indices[place]
        if self.scoring and (value := self.scoring.preferred_value(state, place, x)) is not None:
            pair = (x, "==", value), (x, "!=", value)
        elif isinstance(self.val, str):
            pair = split(state, x, self.val, self.random)
        else:
            return None
        if self.last_conflict:
            self.latest = place, pair[0]
        return pair

    def pick(self, state: State, position: int) -> tuple[int, Decision, Decision] | None:
        selected = self.select(state, position)
        return selected and (selected[0], *self.decisions(state, selected[1]))  # type: ignore[misc, return-value]

    def stepwise(self, position: int) -> Search[Values]:
        """The general way, for children that are any constraints, or that are learned from."""

        def step(node: Context) -> Search[Values]:
            state = node.consult()
            selected = self.select(state, position)
            if selected is None:
                return pure(state.values(self.reported))
            rest, place = self.stepwise(selected[0]), selected[1]
            if self.var == "impact":
                before = impact.log_space(state, self.indices)
                rest = self.observing(self.indices[place], before, rest)
            if self.last_conflict and callable(self.val):
                rest = self.noting_failure(place, rest)
            return branch(self.children(state, place), rest)

        return primitive(step)

    def children(self, state: State, place: int) -> Iterable[Constraint]:
        x = self.variables[place]
        if decisions := self.decisions(state, place):
            return [as_constraint(x, relation, value) for _, relation, value in decisions]
        assert callable(self.val)
        found = self.val(x)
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

    def noting_failure(self, place: int, rest: Search[Values]) -> Search[Values]:
        def step(node: Context) -> Search[Values]:
            try:
                node.consult()
            except Inconsistent:
                self.latest = place, None
                raise
            return rest

        return primitive(step)


def _is_fixed(state: State, x: int) -> bool:
    lo, hi = state.bounds(x)
    return bool(lo == hi)


def _is_entailed(state: State, decision: Decision | None) -> bool:
    """For a variable that is not fixed."""
    if decision is None:
        return False
    (lo, hi), (_, relation, value) = state.bounds(decision[0]), decision
    return bool(hi <= value if relation == "<=" else relation == ">" and lo > value)
