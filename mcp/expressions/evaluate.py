"""The value and the bounds of an expression. Nothing here recurses, so any depth is fine."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import islice
from typing import Any

from ..support.polling import Poll, polled
from .operators import OVER, UNKNOWN, Interval
from .terms import VARIABLE, Call, Expr, Reading, Term, Variable

_BETWEEN_POLLS = 1024  # subexpressions


def _always(_: Call) -> bool:
    return True


def postorder(
    roots: Iterable[Term], opens: Callable[[Call], bool] = _always, poll: Poll = None
) -> list[Expr]:
    """Each subexpression once, after its arguments. Only calls that `opens` are looked into."""
    order: list[Expr] = []
    seen: set[Expr] = set()
    stack = [(root, False) for root in roots if isinstance(root, Expr)][::-1]
    while stack:
        e, finished = stack.pop()
        if finished:
            order.append(e)
        elif e not in seen:
            seen.add(e)
            if poll is not None and not len(seen) % _BETWEEN_POLLS:
                poll()
            if isinstance(e, Call) and opens(e):
                stack.append((e, True))
                args = polled(e.args[::-1], poll)
                stack += [(arg, False) for arg in args if isinstance(arg, Expr)]
            else:
                order.append(e)
    return order


def leaves(e: Expr, poll: Poll = None) -> Iterator[Expr]:
    """Its variables and readings, the outermost first, and perhaps with repeats.

    This is far quicker than a `Program`.
    """
    seen = set()
    parts: list[Any] = [e]
    rest, done = iter(parts), 0  # the list grows as we go
    while done < len(parts):
        if done and poll is not None:
            poll()
        for part in islice(rest, _BETWEEN_POLLS):
            if type(part) is Call:
                if part not in seen:
                    seen.add(part)
                    parts += part.args
            elif type(part) is not int and isinstance(part, Expr):
                yield part
        done += _BETWEEN_POLLS


class Program:
    """An expression as a list: first read the leaves, then make the calls in order."""

    __slots__ = ("leaves", "readings", "calls", "exact")
    exact: Term  # kept by `decimals.exactly`

    def __init__(self, e: Expr, opens: Callable[[Call], bool] = _always, poll: Poll = None) -> None:
        self.calls: list[Call] = []
        self.leaves: list[Expr] = []
        self.readings: list[Reading] = []
        for step in polled(postorder([e], opens, poll), poll):
            if isinstance(step, Call) and opens(step):
                self.calls.append(step)
            else:
                self.leaves.append(step)
                if isinstance(step, Reading):
                    self.readings.append(step)


def program(e: Expr, poll: Poll = None) -> Program:
    try:
        return e._program  # type: ignore[no-any-return]
    except AttributeError:
        e._program = steps = Program(e, poll=poll)
        return steps


def has_reals(e: Term) -> bool:
    """Does it hold a real variable, a float, or an objective that had decimal weights?"""
    parts = [e]
    if isinstance(e, Expr):
        if any(call.op is OVER for call in program(e).calls):
            return True
        parts += [arg for call in program(e).calls for arg in call.args]
    return any(isinstance(p, float) or (isinstance(p, Variable) and p._is_real) for p in parts)


def evaluate(e: Term, read: Callable[[Any], Any], steps: Program | None = None) -> Any:
    """The value of `e`, given a way to read its leaves.

    A division by zero or a bad index makes the nearest enclosing constraint false. With no
    constraint around it, it raises.
    """
    if not isinstance(e, Expr):
        return e
    steps = steps or program(e)
    values = {leaf: read(leaf) for leaf in steps.leaves}
    undefined = False
    for call in steps.calls:
        args = [values[arg] if isinstance(arg, Expr) else arg for arg in call.args]
        if undefined and (errors := [arg for arg in args if isinstance(arg, Exception)]):
            values[call] = False if call._is_constraint else errors[0]
            continue
        try:
            values[call] = call.op.apply(*args)
        except (ZeroDivisionError, IndexError) as error:
            values[call] = error
            undefined = True
    if undefined and isinstance(values[e], Exception):
        raise values[e]
    return values[e]


def interval(e: Term, read: Callable[[Any], Interval], poll: Poll = None) -> Interval:
    """Bounds on the values of `e`, given bounds on its leaves."""
    if not isinstance(e, Expr):
        return e, e
    steps = program(e, poll)
    bounds = {leaf: read(leaf) for leaf in polled(steps.leaves, poll)}
    doubtful: set[Expr] = set()  # those that may be undefined
    for call in polled(steps.calls, poll):
        args = [bounds[arg] if isinstance(arg, Expr) else (arg, arg) for arg in call.args]
        doubt = any(arg in doubtful for arg in call.args if isinstance(arg, Expr))
        if call._is_constraint:
            bounds[call] = UNKNOWN if doubt else call.op.bounds(*args)
        else:
            bounds[call] = call.op.bounds(*args)
            if doubt or (call.op.is_total and not call.op.is_total(*args)):
                doubtful.add(call)
    return bounds[e]


def ground(e: Term, readings: Mapping[Any, Any]) -> Term:
    """`e` with its readings replaced by their values, so that only model variables are left."""
    if not isinstance(e, Expr) or not readings:
        return e
    done: dict[Expr, Any] = dict(readings)
    for call in program(e).calls:
        if not any(arg in done for arg in call.args if isinstance(arg, Expr)):
            continue
        args = tuple(done.get(arg, arg) if isinstance(arg, Expr) else arg for arg in call.args)
        if call._flags & VARIABLE:
            args = tuple(
                _exact(new) if isinstance(old, Expr) else new
                for old, new in zip(call.args, args, strict=True)
            )
        done[call] = Call(call.op, args)
        done[call]._place = getattr(call, "_place", None)
        if not call._flags & VARIABLE:
            try:  # noqa: SIM105
                done[call] = evaluate(done[call], read=readings.get)
            except (ZeroDivisionError, IndexError):
                pass  # left for the enclosing constraint, which it makes false
    return done[e]  # type: ignore[no-any-return]


def _exact(value: Any) -> Any:
    """A float that the search computed, as a fraction: it may bound an integer, a literal not."""
    if isinstance(value, float) and math.isfinite(value):
        return int(value) if value.is_integer() else Fraction(value)
    return value
