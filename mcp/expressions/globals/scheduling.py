"""Tasks on a shared resource, and rectangles in a plane."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, combinations, compress
from typing import Any, SupportsIndex

from ...support.polling import polled
from ...support.written import Option
from .. import operators as ops
from ..builder import Builder, Literal, Signed, negation
from ..containers import arrangement, cells, is_collection, labels_of, require_one_order
from ..functions import all_of, any_of, implies, not_
from ..linear import Comparison, Linear, combination, difference, of_number
from ..terms import Constraint, Expr, Term, TermLike, constraint, integer, term
from .definition import Forms, Global, Numbers, Operands, equally_long, refuse_negative

Matrix = tuple[tuple[int, ...], ...]


def no_overlap(
    starts: Iterable[TermLike],
    durations: Iterable[TermLike],
    present: Iterable[Constraint] | None = None,
    *,
    setups: Iterable[Iterable[SupportsIndex]] | None = None,
) -> Expr:
    """No two tasks run at the same time. A task of duration 0 never runs.

    `present` has a condition for each task. A task whose condition is false does not count.
    Whenever task `i` runs before task `j`, directly or not, `j` starts at least `setups[i][j]`
    after `i` ends.
    """
    lists = _tasks("no_overlap", present, starts=starts, durations=durations)
    if setups is None:
        return NoOverlap().of(*lists)
    for axis in labels_of(setups):
        require_one_order("no_overlap", {"setups": [axis], "starts": labels_of(starts)})
    return NoOverlapWithSetups(_setup_times(setups, len(lists[0]))).of(*lists)


def cumulative(
    starts: Iterable[TermLike],
    durations: Iterable[TermLike],
    demands: Iterable[TermLike],
    capacity: TermLike,
    present: Iterable[Constraint] | None = None,
) -> Expr:
    """At no time do the running tasks together demand more than the capacity.

    `present` has a condition for each task. A task whose condition is false does not count.
    """
    lists = _tasks("cumulative", present, starts=starts, durations=durations, demands=demands)
    return Cumulative().of(*lists[:3], term(capacity, "the capacity of cumulative"), *lists[3:])


def no_overlap_2d(
    xs: Iterable[TermLike],
    ys: Iterable[TermLike],
    widths: Iterable[TermLike],
    heights: Iterable[TermLike],
) -> Expr:
    """No two rectangles overlap. Each has its least corner at `(x, y)`.

    An empty rectangle overlaps nothing.
    """
    lists = equally_long("no_overlap_2d", xs=xs, ys=ys, widths=widths, heights=heights)
    refuse_negative("no_overlap_2d", widths=lists[2], heights=lists[3])
    return NoOverlap2d().of(*lists)


def _tasks(
    owner: str, present: Iterable[Constraint] | None, **lists: Iterable[TermLike]
) -> list[tuple[Term, ...]]:
    """The lists, and then the conditions if there are any."""
    if present is None:
        found = equally_long(owner, **lists)
    elif not is_collection(present):
        raise TypeError(f"present is a list with a condition for each task, not {present!r}")
    else:
        found = equally_long(owner, **lists, **{"conditions in present": present})
        found[-1] = tuple(_condition(c, owner) for c in found[-1])
    refuse_negative(owner, **dict(list(zip(lists, found, strict=False))[1:]))
    return found


def _condition(c: Term, owner: str) -> Constraint:
    is_bit = type(c) in (int, float) and c in (0, 1)  # such as the value of a Boolean variable
    return bool(c) if is_bit else constraint(c, f"each of {owner}'s present")


def _setup_times(setups: Any, tasks: int) -> Matrix:
    """With zeros on the diagonal, whatever was there."""
    if not is_collection(setups):
        raise TypeError(f"setups is a matrix with a row and a column for each task, not {setups!r}")
    given = cells(setups, "`setups` of no_overlap")
    if given.shape != (tasks, tasks) and (tasks or given.items):
        raise ValueError(
            f"setups needs a row and a column for each of the {tasks} tasks, "
            f"but it has {arrangement(given)}"
        )
    if len(axes := labels_of(setups)) == 2:
        require_one_order("no_overlap", {"the rows of setups": axes[:1], "its columns": axes[1:]})

    def time(i: int, j: int) -> int:
        found, place = given.items[i * tasks + j], f"setups[{i}][{j}] of no_overlap"
        if isinstance(found, Expr):
            raise TypeError(f"{place} must be a number, not the expression {found!r}")
        if (number := integer(found, place)) < 0:
            raise ValueError(f"{place} must not be negative, but it is {number}")
        return number

    return tuple(tuple(0 if i == j else time(i, j) for j in range(tasks)) for i in range(tasks))


class NoOverlap(Global):
    name = "no_overlap"

    def holds(self, starts: Numbers, durations: Numbers, present: Numbers | None = None) -> bool:
        return Cumulative().holds(starts, durations, [1] * len(starts), 1, present)

    def decompose(
        self, starts: Operands, durations: Operands, present: Operands = ()
    ) -> Iterator[Constraint]:
        yield from _not_negative(durations, present)
        tasks = zip(starts, durations, _excuses(durations, present), strict=True)
        for (s, d, first), (t, e, second) in combinations(tasks, 2):
            yield any_of([s + d <= t, t + e <= s, *first, *second])

    def post(self, build: Builder, starts: Forms, durations: Forms, present: Forms = ()) -> bool:
        return _post_tasks(build, "disjunctive", starts, [durations], present)


class NoOverlapWithSetups(Global):
    name = "no_overlap"

    def __init__(self, setups: Matrix) -> None:
        self.setups = self.constants = setups

    def written(self, *args: Any) -> tuple[Any, ...]:
        starts, durations, present = (*args, None)[:3]
        return starts, durations, present, Option("setups", list(map(list, self.setups)))

    def holds(self, starts: Numbers, durations: Numbers, present: Numbers | None = None) -> bool:
        counted = [i for i in range(len(starts)) if present is None or present[i]]
        return all(durations[i] >= 0 for i in counted) and all(
            self.precedes(i, j, starts, durations) or self.precedes(j, i, starts, durations)
            for i, j in combinations([i for i in counted if durations[i]], 2)
        )

    def precedes(self, i: int, j: int, starts: Operands, durations: Operands) -> Any:
        return starts[i] + durations[i] + self.setups[i][j] <= starts[j]

    def decompose(
        self, starts: Operands, durations: Operands, present: Operands = ()
    ) -> Iterator[Constraint]:
        yield from _not_negative(durations, present)
        excuses = _excuses(durations, present)
        for i, j in combinations(range(len(starts)), 2):
            orders = self.precedes(i, j, starts, durations), self.precedes(j, i, starts, durations)
            yield any_of([*orders, *excuses[i], *excuses[j]])

    def post(self, build: Builder, starts: Forms, durations: Forms, present: Forms = ()) -> bool:
        # Whatever follows a task waits for its least setup, so the solver's propagator may count
        # that as a part of the task. But a task that may take no time must keep its duration.
        added = [
            min(row[:i] + row[i + 1 :], default=0) if build.bounds(durations[i])[0] > 0 else 0
            for i, row in enumerate(polled(self.setups, build.poll))
        ]
        lengthened = [_plus(d, more) for d, more in zip(durations, added, strict=True)]
        if not _post_tasks(build, "disjunctive", starts, [lengthened], present):
            return False

        def precedes(i: int, j: int) -> Literal:
            gap = combination([(1, starts[j]), (-1, starts[i]), (-1, durations[i])])
            return build.reify(_at_least(gap, self.setups[i][j]))

        conditions = [_as_literal(form) for form in present] or [True] * len(starts)
        excuses = [
            [negation(condition), build.bounds(d)[0] < 1 and negation(build.reify(_at_least(d, 1)))]
            for condition, d in zip(conditions, durations, strict=True)
        ]
        counted = [i for i, own in enumerate(excuses) if True not in own]
        for place, i in enumerate(polled(counted, build.poll)):
            for j in counted[place + 1 :]:
                if self.setups[i][j] > added[i] or self.setups[j][i] > added[j]:
                    build.clause([precedes(i, j), precedes(j, i), *excuses[i], *excuses[j]])
        return True


class Cumulative(Global):
    name = "cumulative"

    def holds(
        self,
        starts: Numbers,
        durations: Numbers,
        demands: Numbers,
        capacity: int,
        present: Numbers | None = None,
    ) -> bool:
        tasks = list(zip(starts, durations, demands, strict=True))
        tasks = tasks if present is None else list(compress(tasks, present))
        changes = sorted([(s, r) for s, _, r in tasks] + [(s + d, -r) for s, d, r in tasks])
        peak = max(accumulate((change for _, change in changes), initial=0))
        return all(d >= 0 and r >= 0 for _, d, r in tasks) and peak <= capacity

    def decompose(
        self,
        starts: Operands,
        durations: Operands,
        demands: Operands,
        capacity: Any,
        present: Operands = (),
    ) -> Iterator[Constraint]:
        yield from _not_negative(durations, present)
        yield from _not_negative(demands, present)
        yield capacity >= 0
        tasks = list(zip(starts, durations, demands, present or [True] * len(starts), strict=True))
        for t in starts:  # the load is highest when some task starts
            yield sum(all_of([s <= t, t < s + d, p]) * r for s, d, r, p in tasks) <= capacity

    def post(
        self,
        build: Builder,
        starts: Forms,
        durations: Forms,
        demands: Forms,
        capacity: Linear,
        present: Forms = (),
    ) -> bool:
        return _post_tasks(build, "cumulative", starts, [durations, demands], present, capacity)


class NoOverlap2d(Global):
    name = "no_overlap_2d"

    def holds(self, xs: Numbers, ys: Numbers, widths: Numbers, heights: Numbers) -> bool:
        boxes = zip(xs, ys, widths, heights, strict=True)
        return all(side >= 0 for side in (*widths, *heights)) and not any(
            max(x, u) < min(x + w, u + a) and max(y, v) < min(y + h, v + b)
            for (x, y, w, h), (u, v, a, b) in combinations(boxes, 2)
        )

    def decompose(
        self, xs: Operands, ys: Operands, widths: Operands, heights: Operands
    ) -> Iterator[Constraint]:
        yield from (side >= 0 for side in (*widths, *heights))
        is_empty = [any_of([w == 0, h == 0]) for w, h in zip(widths, heights, strict=True)]
        boxes = zip(xs, ys, widths, heights, is_empty, strict=True)
        for (x, y, w, h, first), (u, v, a, b, second) in combinations(boxes, 2):
            yield any_of([x + w <= u, u + a <= x, y + h <= v, v + b <= y, first, second])

    def post(self, build: Builder, xs: Forms, ys: Forms, widths: Forms, heights: Forms) -> bool:
        if not build.has_propagator("no_overlap_2d"):
            return False
        if columns := _optional_columns(build, [xs, ys], [widths, heights], [True] * len(xs)):
            build.emit("no_overlap_2d", *columns)
        return True


def _not_negative(amounts: Operands, present: Operands) -> Iterator[Constraint]:
    if present:
        return (implies(p, e >= 0) for e, p in zip(amounts, present, strict=True))
    return (e >= 0 for e in amounts)


def _excuses(durations: Operands, present: Operands) -> list[list[Constraint]]:
    """For each task, the conditions under which it may overlap any other."""
    excuses = [[d == 0] for d in durations]
    for own, condition in zip(excuses, present, strict=False):
        own.append(not_(condition))
    return excuses


def _plus(form: Linear, number: int) -> Linear:
    return form._replace(constant=form.constant + number)


def _post_tasks(
    build: Builder,
    name: str,
    starts: Forms,
    amounts: Sequence[Forms],
    present: Forms,
    *capacity: Linear,
) -> bool:
    """Post the plain propagator if all is known but the starts, and else the optional one."""
    conditions = [_as_literal(form) for form in present] or [True] * len(starts)
    varies = any(form.terms for one in (*amounts, present) for form in one)
    name += "_optional" if varies else ""
    if not build.has_propagator(name):
        return False
    if varies:
        columns = _optional_columns(build, [starts], amounts, conditions)
    else:
        tasks = zip(starts, *([build.bounds(e)[0] for e in one] for one in amounts), strict=True)
        chosen = list(compress(tasks, conditions))
        if any(number < 0 for _, *numbers in chosen for number in numbers):
            return False
        busy = [(build.variable(start), *numbers) for start, *numbers in chosen if all(numbers)]
        columns = list(zip(*busy, strict=True))
    if columns:
        build.emit(name, *columns, *build.variables(capacity))
    elif capacity:
        build.require(_at_least(capacity[0], 0))
    return True


def _optional_columns(
    build: Builder, places: Sequence[Forms], sizes: Sequence[Forms], present: Sequence[Literal]
) -> list[tuple[int, ...]]:
    """The variables for each list of places and of sizes, and then the Booleans for presence.

    The sizes all become positive: an item with a size of 0 is absent instead.
    """
    rows = []
    for i in polled(range(len(present)), build.poll):
        if present[i] is False:
            continue
        conditions, positive_sizes = [present[i]], []
        for size in (one[i] for one in sizes):
            least, most = build.bounds(size)
            if least < 0:
                build.clause([negation(present[i]), build.reify(_at_least(size, 0))])
            if least < 1:
                conditions.append(most > 0 and build.reify(_at_least(size, 1)))
                size = build.extreme(ops.MAX, [size, of_number(1)]) if most > 1 else of_number(1)
            positive_sizes.append(size)
        counts = build.conjunction(conditions) if len(conditions) > 1 else present[i]
        if counts is not False:
            forms = [*(one[i] for one in places), *positive_sizes]
            rows.append((*build.variables(forms), _boolean(build, counts)))
    return list(zip(*rows, strict=True))


def _at_least(form: Linear, number: int) -> Comparison:
    return Comparison("le", difference(of_number(number), form))


def _as_literal(condition: Linear) -> Literal:
    """The form of a condition is a constant, a Boolean, or 1 minus a Boolean."""
    if not condition.terms:
        return bool(condition.constant)
    [(variable, sign)] = condition.terms.items()
    return Signed(variable, sign > 0)


def _boolean(build: Builder, literal: Literal) -> int:
    """A Boolean variable equal to the literal."""
    if isinstance(literal, bool):
        return build.fresh(int(literal), int(literal), bool)
    if literal.positive:
        return literal.variable
    opposite = Signed(build.fresh(0, 1, bool), True)
    build.clause([opposite, negation(literal)])
    build.clause([negation(opposite), literal])
    return opposite.variable
