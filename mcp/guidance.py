"""The part of a node that guides the search below it: the objective, and notes on the branch."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from types import MappingProxyType
from typing import Any

from .context import SearchVariable
from .expressions.evaluate import program
from .expressions.functions import maximum
from .expressions.terms import Expr, Term, TermLike, term
from .objectives import NO_OBJECTIVE, Objective

_NOTES = -1  # their slot among the node-local records, which children inherit at no cost
_NO_NOTES: Mapping[Any, Any] = MappingProxyType({})


class Guidance:
    """`Context` describes these methods."""

    __slots__ = ()

    objective: Objective
    records: Mapping[int, object]

    @property
    def cost(self) -> Term | None:
        return None if self.objective is NO_OBJECTIVE else self.objective.cost

    def declare_objective(
        self: Any,
        cost: Term | tuple[Term, ...],
        *,
        is_negated: bool = False,
        guides_solver: bool = True,
    ) -> None:
        is_first = self.objective is NO_OBJECTIVE
        self.objective = self.objective.replaced(self, cost, is_negated, guides_solver)
        if is_first:
            self._tell_the_run()

    def report_bound(self: Any, bound: TermLike) -> None:
        least, objective = term(bound), self.objective
        leaves = program(least).leaves if isinstance(least, Expr) else ()
        if not all(isinstance(leaf, SearchVariable) for leaf in leaves):
            raise TypeError(f"report_bound takes a number or a search variable, not {bound!r}")
        if objective.goal is not None and objective.goal.cost is objective.cost:
            earlier = self.eval(objective.reported)
            least = maximum([earlier, least]) if isinstance(least, Expr) else max(earlier, least)
            self.objective = objective._replace(reported=least)
            self._tell_the_run()

    def _tell_the_run(self: Any) -> None:
        run = self.run
        if run.is_only_node(self) and (run.bounds.goal or not run.was_cut):
            run.bounds.note_only_node(self)

    @property
    def branch_notes(self) -> Mapping[Any, Any]:
        return self.records.get(_NOTES, _NO_NOTES)  # type: ignore[return-value]

    def note_on_branch(self: Any, key: Hashable, note: object) -> None:
        notes = MappingProxyType({**self.branch_notes, key: note})
        self.records = {**self.records, _NOTES: notes}
