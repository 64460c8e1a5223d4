"""Notes on a branch, by which a combinator speaks to those inside it."""

import functools
import inspect
from collections.abc import Callable, Hashable, Iterator
from typing import Any, NamedTuple, TypeVar, cast

from ..context import Context, primitive
from ..expressions.terms import Term
from ..monad import Search, pure

A = TypeVar("A")
F = TypeVar("F", bound=Callable[..., Search[Any]])

AT_OPTIMISER = "at_optimiser"
"""The key of a function `(node, s, optimise)`, which returns what to do for `optimise(s)`."""

AT_OBJECTIVE = "at_objective"
"""The key of a function `(cost, is_negated, s)`: what to do for `s` under the first objective."""

PRIORITY = "priority"
"""The key of the latest `Ranked`."""


class Ranked(NamedTuple):
    """A priority as it was given, and the depth where it was."""

    key: Term
    depth: int


def if_ranked(key: Term, ranked: Search[A], otherwise: Search[A]) -> Search[A]:
    """`ranked` if the queue goes by keys, with a note of this one."""

    def step(node: Context) -> Search[A]:
        if not node.is_ranked:
            return otherwise
        node.note_on_branch(PRIORITY, Ranked(key, node.depth))
        return ranked

    return primitive(step)


def noted(key: Hashable, note: object, s: Search[A]) -> Search[A]:
    """`s`, with the note on its branch. A solution leaves with the note that was there before."""

    def write(note: object, node: Context) -> Search[None]:
        node.note_on_branch(key, note)
        return pure(None)

    def step(node: Context) -> Search[A]:
        before = node.branch_notes.get(key)
        return write(note, node) >> s << primitive(functools.partial(write, before))

    return primitive(step)


def optimiser(function: F) -> F:
    """Marks a combinator that compares all the solutions of its `s`, and so must start only once.

    A combinator around it that would start it twice, as `warm_start` would, can then move inside.
    """
    place = list(inspect.signature(function).parameters).index("s")

    @functools.wraps(function)
    def build(*args: Any, **options: Any) -> Search[Any]:
        args = tuple(map(_reusable, args))
        options = {name: _reusable(option) for name, option in options.items()}
        plain = function(*args, **options)

        def optimise(s: Search[Any]) -> Search[Any]:
            if "s" in options:
                return function(*args, **{**options, "s": s})
            return function(*args[:place], s, *args[place + 1 :], **options)

        def step(node: Context) -> Any:
            if (instead := node.branch_notes.get(AT_OPTIMISER)) is None:
                return plain
            return instead(node, options["s"] if "s" in options else args[place], optimise)

        return primitive(step)

    return cast(F, build)


def _reusable(argument: object) -> object:
    return list(argument) if isinstance(argument, Iterator) else argument
