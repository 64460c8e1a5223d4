"""Sequences that a finite automaton accepts."""

from __future__ import annotations

import reprlib
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any

from ..arguments import terms
from ..builder import Builder
from ..containers import as_dictionary, is_array, is_collection, listed
from ..functions import all_of, any_of
from ..terms import Constraint, Expr, TermLike, integer
from .definition import Forms, Global, Numbers, Operands, hull


def regular(
    xs: Iterable[TermLike],
    transitions: Mapping[tuple[Any, Any], Hashable],
    start: Hashable,
    accepting: Iterable[Hashable],
) -> Expr:
    """Reading `xs` in order leads from the state `start` to one of the `accepting` states.

    `transitions` maps `(state, value)` to the next state, and a pair that it lacks is forbidden.
    A state is any hashable value.
    """
    args, transitions = terms(xs, "regular"), as_dictionary(transitions)
    if not isinstance(transitions, Mapping):
        raise TypeError(
            "regular takes its transitions as a dictionary {(state, value): next_state}, "
            f"not {reprlib.repr(transitions)}"
        )
    if not is_collection(accepting):
        raise TypeError(f"regular takes a list of accepting states: write [{accepting!r}]")
    accepting = listed(accepting, "regular") if is_array(accepting) else accepting
    numbers: dict[Hashable, int] = {}

    def number(state: Hashable) -> int:
        if isinstance(state, Expr) or not isinstance(state, Hashable):
            raise TypeError(
                "a state of regular is one fixed value, such as a number, a string or a tuple, "
                f"not {reprlib.repr(state)}"
            )
        return numbers.setdefault(state, len(numbers))

    number(start)
    steps = {}
    for key, target in transitions.items():
        if not (isinstance(key, tuple) and len(key) == 2):
            raise TypeError(f"a key of regular's transitions is (state, value), not {key!r}")
        steps[number(key[0]), integer(key[1], "the value of a transition")] = number(target)
    final = {number(state) for state in accepting}
    return Regular(steps, final, list(numbers)).of(args)


class Regular(Global):
    """The states are numbers here, and the start is 0."""

    name = "regular"

    def __init__(
        self, steps: dict[tuple[int, int], int], accepting: set[int], names: list[Hashable]
    ) -> None:
        self.names = names  # the user's, for each state
        self.steps, self.accepting = steps, tuple(sorted(accepting))
        self.transitions = tuple((*key, target) for key, target in steps.items())
        self.constants = self.transitions, self.accepting

    def written(self, *args: Any) -> tuple[Any, ...]:
        names = self.names
        steps = {(names[state], value): names[target] for state, value, target in self.transitions}
        return *args, steps, names[0], [names[state] for state in self.accepting]

    def holds(self, xs: Numbers) -> bool:
        state = 0
        for x in xs:
            state = self.steps.get((state, x), -1)
        return state in self.accepting

    def decompose(self, xs: Operands) -> Iterator[Constraint]:
        is_in: dict[int, Constraint] = {0: True}  # for each state that the items so far can reach
        for x in xs:
            is_value = {value: x == value for value in dict.fromkeys(v for _, v in self.steps)}
            ways_into = defaultdict(list)
            for state, value, target in self.transitions:
                if state in is_in:
                    ways_into[target].append(all_of([is_in[state], is_value[value]]))
            is_in = {state: any_of(ways) for state, ways in ways_into.items()}
            yield True  # nothing to post yet, but a time limit can act
        yield any_of(is_in.get(state, False) for state in self.accepting)

    def post(self, build: Builder, forms: Forms) -> bool:
        if not (build.has_propagator("regular") and forms):
            return False
        lo, hi = hull(build, forms)
        usable = tuple(step for step in self.transitions if lo <= step[1] <= hi)
        if usable and self.accepting:
            build.emit("regular", build.variables(forms), usable, self.accepting)
        else:
            build.clause([])
        return True
