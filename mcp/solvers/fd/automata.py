"""Sequences that a finite automaton accepts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache

from ...expressions import ranges as sets
from ...expressions.ranges import Ranges
from ...support.polling import polled
from . import domain
from .domain import Domain
from .store import Conflict, Propagator, Store, Watchers

States = frozenset[int]
Transitions = tuple[tuple[int, int, int], ...]  # (state, value, next state)

_REMEMBERED_STEPS = 1024


class _Automaton:
    """Steps over sets of states. The same few recur all over a tree, so they are remembered."""

    def __init__(self, transitions: Transitions) -> None:
        self.leaving: dict[int, list[tuple[int, int]]] = {}
        for state, value, target in transitions:
            self.leaving.setdefault(state, []).append((value, target))
        self.values = {value for _, value, _ in transitions}
        self.forward = lru_cache(_REMEMBERED_STEPS)(self._forward)
        self.backward = lru_cache(_REMEMBERED_STEPS)(self._backward)

    def _steps(self, states: States, values: Domain) -> list[tuple[int, int, int]]:
        allowed = {value for value in self.values if domain.contains(values, value)}
        return [
            (state, value, target)
            for state in states
            for value, target in self.leaving.get(state, ())
            if value in allowed
        ]

    def _forward(self, states: States, values: Domain) -> States:
        return frozenset(target for _, _, target in self._steps(states, values))

    def _backward(
        self, states: States, values: Domain, targets: States
    ) -> tuple[States, Ranges | None]:
        """The states and the values that lead to a target. None stands for all the values."""
        steps = [step for step in self._steps(states, values) if step[2] in targets]
        used = {value for _, value, _ in steps}
        left = sets.of_values(used) if len(used) < domain.size(values) else None
        return frozenset(state for state, _, _ in steps), left


class Regular(Propagator):
    """Keeps the values on some path from state 0 to an accepting state (Pesant, 2004)."""

    __slots__ = ("automaton", "accepting")

    def __init__(
        self, xs: Sequence[int], transitions: Transitions, accepting: Sequence[int]
    ) -> None:
        self.variables = xs
        self.automaton, self.accepting = _Automaton(transitions), frozenset(accepting)

    def watches(self, store: Store) -> Iterable[Watchers]:
        return [store.on_change[x] for x in self.variables]

    def propagate(self, store: Store) -> None:
        layers = []
        states = frozenset([0])
        for x in polled(self.variables, store.poll):
            layers.append((x, states, store.domains[x]))
            states = self.automaton.forward(states, store.domains[x])
        targets = states & self.accepting
        if not targets:
            raise Conflict
        for x, states, values in polled(layers[::-1], store.poll):
            targets, left = self.automaton.backward(states, values, targets)
            if left is not None:
                store.restrict(x, left)
