"""How each global constraint is handed to a solver's own propagator."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from .builder import Builder
from .flat import FALSE
from .linear import Comparison, Linear, difference

Forms = Sequence[Linear]
Split = Callable[[Forms], list[Forms]]


class NoPropagator(Exception):
    """The constraint must be decomposed."""


def _all_different(build: Builder, forms: Forms, strength: str) -> None:
    constants = [form for form in forms if not form.terms]
    views = [view for form in forms if (view := form.as_view())]
    others = [form for form in forms if form.terms and not form.as_view()]
    if strength != "value":
        views, others = views + [(build.variable(form), 0) for form in others], []
    if len(set(views)) < len(views) or len({c.constant for c in constants}) < len(constants):
        build.target.post(FALSE)
    elif views and len(views) + len(constants) > 1:
        views += [(build.variable(constant), 0) for constant in constants]
        name = "int" if strength == "value" else strength
        build.emit(f"all_different_{name}", *zip(*views, strict=True))
    # Anything but `variable + constant` goes pair by pair: a new variable would prune otherwise.
    earlier = [form for form in forms if form.as_view()] + constants
    for form in others:
        for other in earlier:
            build.require(Comparison("ne", difference(form, other)))
        earlier.append(form)


def _table(build: Builder, forms: Forms, rows: Sequence[tuple[int, ...]]) -> None:
    if not rows or not forms:
        raise NoPropagator
    build.emit("table_int", tuple(map(build.variable, forms)), rows)


def _over_lists(name: str) -> Callable[[Builder, Forms, Split], None]:
    def post(build: Builder, forms: Forms, split: Split) -> None:
        if not all(split(forms)):
            raise NoPropagator
        build.emit(name, *(tuple(map(build.variable, one)) for one in split(forms)))

    return post


def _tasks(build: Builder, starts: Forms, *amounts: Forms) -> list[tuple[Any, ...]]:
    """The starts and the constant amounts of those tasks that use the resource at all."""
    if any(form.terms or build.bounds(form)[0] < 0 for one in amounts for form in one):
        raise NoPropagator
    tasks = zip(starts, *([form.constant for form in one] for one in amounts), strict=True)
    busy = [(build.variable(start), *numbers) for start, *numbers in tasks if all(numbers)]
    if not busy:
        raise NoPropagator
    return list(zip(*busy, strict=True))


def _no_overlap(build: Builder, forms: Forms, split: Split) -> None:
    build.emit("disjunctive", *_tasks(build, *split(forms)))


def _cumulative(build: Builder, forms: Forms, split: Split) -> None:
    *lists, [capacity] = split(forms)
    build.emit("cumulative", *_tasks(build, *lists), build.variable(capacity))


POSTERS: dict[str, Callable[[Builder, Forms, Any], None]] = {
    "member": lambda build, forms, allowed: build.restrict(build.variable(forms[0]), allowed),
    "all_different": _all_different,
    "table": _table,
    "no_overlap": _no_overlap,
    "cumulative": _cumulative,
    "circuit": _over_lists("circuit"),
    "inverse": _over_lists("inverse"),
    "lex_less": _over_lists("lex_less_int"),
}
