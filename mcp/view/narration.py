"""What happened at one visit, in plain sentences that name what the user wrote."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any, TypeAlias

from ..monad import fail, prune
from ..observing import ObservedConstraint, ObservedNode, ObservedScope
from ..protocol import Go
from . import describe

Sentence: TypeAlias = tuple[str, ...]
"""Words and code by turns, beginning with words."""

_MOST_SENTENCES = 8
_MOST_NAMED = 3  # of the children of a node, or of its new constraints

# Of the combinators that do something at a visit, the one with the weightiest deed is marked.
_POSTS, _CHANGES, _STARTS_PHASE, _REDIRECTS = range(1, 5)


class Story:
    """Is told the events of one visit."""

    def __init__(self, node: ObservedNode) -> None:
        self.active: ObservedScope | None = None
        self._node = node
        self._sentences: list[Sentence] = []
        self._weight = self._posts_told = 0
        self._is_outcome_told = False

    def sentences(self) -> tuple[Sentence, ...]:
        told, half = self._sentences, _MOST_SENTENCES // 2
        return tuple(
            told if len(told) <= _MOST_SENTENCES else [*told[:half], ("…",), *told[-half:]]
        )

    def phase_began(self, scope: ObservedScope, phase: str | None) -> None:
        """`phase` is such as "round 2", or None for a detail of the combinator's definition."""
        words = f"begins {phase}" if phase else "takes the next step of its own definition"
        self._deed(scope, _STARTS_PHASE, f"{{}} {words}.")
        self._sentences.insert(0, self._sentences.pop())  # it came first, but is known only later

    def phase_queued(self, scope: ObservedScope, phase: str) -> None:
        self._say(f"{{}} queues {phase}.", describe.combinator(scope))

    def changed(self, scope: ObservedScope, variables: Mapping[str, Any]) -> None:
        self._deed(scope, _CHANGES, "{} now has {}.", describe.values(variables))

    def requeued(self, scope: ObservedScope) -> None:
        self._tell_posts()
        key = describe.value(self._node.key)
        self._deed(
            scope, _REDIRECTS, "{} raises its key to {}, so it goes back into the queue.", key
        )

    def redirected(self, scope: ObservedScope, message: str, reply: Go) -> None:
        self._tell_posts()
        self._is_outcome_told = reply.search is prune or reply.search is fail
        if self._is_outcome_told:
            verb = "prunes" if reply.search is prune else "rejects"
            words, code = f"{{}} {verb} {'its value' if message == 'exit' else 'it'}", []
        else:
            words, code = "{} switches to {}", [describe.code(repr(reply.search))]
        # Of a user's transformer we cannot know why it replied as it did.
        if describe.is_built_in(scope) and hasattr(scope.transformer, "condition"):
            words += ", because {} does not hold"
            code.append(describe.code(repr(scope.transformer.condition)))
            if values := describe.values(scope.statistics() | scope.search_variables()):
                words, code = words + " with {}", [*code, values]
        self._deed(scope, _REDIRECTS, words + ".", *code)

    def branched(self, labels: Sequence[str]) -> None:
        self._tell_posts()
        if len(labels) <= _MOST_NAMED and all(labels):
            self._say(f"It branches into {_listed(len(labels))}.", *labels)
        else:
            self._say(f"It branches into {describe.counted(len(labels), 'node')}.")

    def solved(self, value: str, objective: Any, is_best: bool) -> None:
        self._tell_posts()
        if objective is None:
            self._say("It is a solution: {}.", value)
        else:
            best = ", the best so far" if is_best else ""
            self._say(f"It is a solution: {{}}, with objective {{}}{best}.", value, str(objective))

    def pruned(self) -> None:
        self._tell_posts()
        if not self._is_outcome_told:
            self._say("It is pruned.")

    def failed(self) -> None:
        self._tell_posts()
        cause = self._node.cause
        if not self._node.is_inconsistent:
            if not self._is_outcome_told:
                self._say("It fails: it has reached {}, or a false {}.", "fail", "guard")
        elif cause is None:
            self._say("It fails: the solver finds that the constraints cannot all hold.")
        elif cause.is_objective:
            words = "It fails: the objective {} cannot take any of the values left to it."
            self._say(words, describe.constraint(cause))
        elif cause.scope:
            words = "It fails: {}, which {} added, cannot hold."
            self._say(words, describe.constraint(cause), describe.combinator(cause.scope))
        else:
            self._say(f"It fails: {{}}{_place(cause)} cannot hold.", describe.constraint(cause))

    def cut_off(self) -> None:
        self._say("The run is cut off here.")

    def _tell_posts(self) -> None:
        posted = self._node.posted[self._posts_told :]
        self._posts_told += len(posted)
        for scope, group in itertools.groupby(posted, lambda c: c.scope):
            constraints = [c for c in group if c.expression is not True]
            if len(constraints) > _MOST_NAMED:
                words, code = f"{len(constraints):,} constraints", []
            else:
                code = [c for c in map(describe.constraint, constraints) if not _is_open(c)]
                words = _listed(len(code))
                if sum(map(len, code)) > describe.LONGEST and len(code) > 1:
                    words, code = f"{len(code)} constraints", []
            if words and scope:
                self._deed(scope, _POSTS, f"{{}} adds {words}.", *code)
            elif words:
                self._say(f"It posts {words}.", *code)

    def _deed(self, scope: ObservedScope, weight: int, words: str, *code: str) -> None:
        if weight >= self._weight:
            self.active, self._weight = scope.outermost, weight
        self._say(words, describe.combinator(scope), *code)

    def _say(self, words: str, *code: str) -> None:
        """Each `{}` in the words stands for the next piece of code."""
        first, *rest = words.split("{}")
        self._sentences.append((first, *itertools.chain(*zip(code, rest, strict=True))))


def _is_open(bound: str) -> bool:
    """Before its first solution an optimiser's bound is infinite, and says nothing."""
    return bound.startswith("inf > ") or bound.endswith(" > -inf")


def _listed(count: int) -> str:
    return ", ".join(["{}"] * (count - 1)) + " and {}" if count > 1 else "{}" * count


def _place(c: ObservedConstraint) -> str:
    if c.place is None:
        return ""
    file = PurePath(c.place[0])  # a notebook's cell has a name that its author never sees
    is_named = file.suffix == ".py" and file.stem.isidentifier()
    return f" (line {c.place[1]}{f' of {file.name}' if is_named else ''})"
