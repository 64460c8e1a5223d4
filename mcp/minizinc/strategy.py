"""The whole search for a FlatZinc model: its annotations, and what they leave open."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from ..expressions.terms import Variable
from ..monad import Search, pure
from ..primitives.base_search import base_search
from ..primitives.model import value
from ..primitives.tap import tap
from ..run import best_first, dfs
from ..strategies.distinct import distinct
from ..strategies.free_search import free_search
from ..strategies.warm_start import warm_start
from ..transformers.and_ import and_
from ..transformers.limits import exh_once
from ..transformers.optimisation import bab, maximize
from .annotations import RESTARTS, Builder, has_combinators, parts, words_in
from .flatzinc import Declared, FlatZinc
from .model import Model, posted
from .solve_item import hints_in, relaxation_in

_WIDE = 1000  # a wider domain is halved, not walked through
_MANY = 2000  # among more variables, selecting one costs more than it gains
_KEEP_STATE = {
    "assign",
    "bab",
    "restart_bab",
    "dicho",
    "probe",
    "lns",
    "lexicographic",
    "pareto",
    "visit_once",
    "once",
    "exh_once",
    "solutions",
}


def says_how_to_search(flatzinc: FlatZinc) -> bool:
    return any(a.name not in ("warm_start", "warm_start_array") for a in flatzinc.annotations)


class Strategy:
    """For one run. Its solutions are the values of `shown`."""

    def __init__(
        self,
        flatzinc: FlatZinc,
        engine: str,
        is_free: bool,
        wants_all: bool,
        warn: Callable[[str], None],
    ) -> None:
        self.flatzinc, self.engine, self.is_free, self.warn = flatzinc, engine, is_free, warn
        self.annotations = [] if is_free else flatzinc.annotations
        self.is_custom = has_combinators(self.annotations)
        words = words_in(self.annotations)
        self.keeps_state, self.is_ranked = bool(words & _KEEP_STATE), "priority" in words
        self.interpreter = best_first if self.is_ranked else dfs
        self.restarts = [a for a in self.annotations if a.name in RESTARTS]
        self.hints = hints_in(flatzinc)
        self.relaxation = None if is_free else relaxation_in(flatzinc, self.restarts)
        self._drop_what_cannot_apply()
        self.wants_all = wants_all
        outputs = parts([*(output.value for output in flatzinc.outputs), flatzinc.objective])
        self.shown = list(dict.fromkeys(x for x in outputs if isinstance(x, Declared)))[::-1]
        self._leaves = self._completed = 0
        self.search = posted(flatzinc) >> self._over

    def _drop_what_cannot_apply(self) -> None:
        if self.hints and self.keeps_state:  # it would start afresh, and forget its best solution
            self.warn(
                "the warm start is ignored beside combinators that keep state: "
                "write warm_start(xs, values, s) around the labelling inside them"
            )
            self.hints = {}
        if self.relaxation and self.flatzinc.goal == "satisfy":
            self.warn("relax_and_reconstruct is ignored: it needs minimize or maximize")
            self.relaxation = None
        if any(restart.name == "restart_none" for restart in self.restarts):
            self.relaxation = None  # which acts only at a restart

    @property
    def needs_one_core(self) -> str | None:
        """What does, if anything."""
        if self.is_free:
            return "-f"
        if self.relaxation:
            return "relax_and_reconstruct"
        if self.is_ranked:
            return "an annotation with priority"
        return next((a.name for a in self.restarts if a.name != "restart_none"), None)

    @property
    def had_a_false_leaf(self) -> bool:
        """Did the combinators take for a solution what turned out to be none?"""
        # Under an objective most leaves have no better completion. Only state makes that matter.
        matters = self.flatzinc.goal == "satisfy" or self.keeps_state
        return matters and self._leaves > self._completed

    def _over(self, model: Model) -> Search[Any]:
        build, goal = Builder(self.flatzinc, model, self.warn), self.flatzinc.goal
        guided = and_(build.search(a) for a in self.annotations if a.name not in RESTARTS)
        shown = model._resolve(self.shown)
        if self.is_custom:
            s = tap(self._count_leaf, guided) >> self._completion(model)
        elif self.is_free and (goal != "satisfy" or not self.wants_all):
            s = self._freely(model)
        elif self.is_free:
            s = free_search(shown) >> exh_once(self._label_all(model))
        elif goal == "satisfy":
            # The rest need only some values: more would print the same solution again.
            s = guided >> self._label(model, self.shown) >> exh_once(self._label_all(model))
        else:
            s = guided >> self._label_all(model)
        s = s >> value(shown)
        if self.relaxation:
            return self.relaxation.around(s, model, self.hints, is_maximum=goal == "maximize")
        for annotation in self.restarts:
            s = build.restarting(annotation, s)
        if self.hints:
            s = warm_start(model._resolve(list(self.hints)), self.hints.values(), s)
        if goal != "satisfy":
            return (bab if goal == "minimize" else maximize)(model.objective, s)
        labels_hidden = {x for x in parts(self.annotations) if isinstance(x, Declared)} - set(
            self.shown
        )
        may_repeat = self.restarts or self.is_custom or labels_hidden
        return distinct(s) if may_repeat else s

    def _count_leaf(self, _: object) -> None:
        self._leaves += 1

    def _completion(self, model: Model) -> Callable[[Any], Search[Any]]:
        everything = self._label_all(model)
        if self.flatzinc.goal == "satisfy":
            everything = exh_once(everything)
            if self.wants_all and not self.keeps_state:  # then each completion is a solution too
                everything = self._label(model, self.shown) >> everything

        def complete(_: object) -> Search[Any]:
            counted: list[bool] = []

            def count(_: object) -> None:
                self._completed += not counted
                counted.append(True)

            return tap(count, everything)

        return complete

    def _freely(self, model: Model) -> Search[Any]:
        if self.engine == "cpsat":  # one call labels everything, so no other solver has to start
            return free_search(model.variables)
        return free_search(model._resolve(self._own_variables())) >> self._label_all(model)

    def _own_variables(self) -> list[Declared]:
        """Those that the modeller declared. They are the better ones to branch on."""
        objective = self.flatzinc.objective
        return [x for x in self.flatzinc.variables if not x.is_introduced and x is not objective]

    def _label_all(self, model: Model) -> Search[Any]:
        variables, objective = self.flatzinc.variables, self.flatzinc.objective
        goal: Search[Any] = pure(None)
        if isinstance(objective, Declared):
            val: Any = "split" if self.flatzinc.goal == "minimize" else "reverse_split"
            goal = base_search([model.objective], val=val)
        introduced = [x for x in variables if x.is_introduced]
        return self._label(model, self._own_variables()) >> goal >> self._label(model, introduced)

    def _label(self, model: Model, declared: list[Declared]) -> Search[Any]:
        is_wide = any(x.domain and x.domain[-1][1] - x.domain[0][0] > _WIDE for x in declared)
        var: Any = "dom_w_deg" if len(declared) <= _MANY else "input_order"
        xs: Sequence[Variable] = model._resolve(declared)
        return base_search(xs, var, "split" if is_wide else "min")
