"""How each global constraint is posted, and how it is reified."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from .builder import Builder, Literal
from .flat import FALSE
from .linear import Comparison, Linear, difference, of_number


class Global(NamedTuple):
    """Both functions take a builder, the arguments and the operator's data."""

    post: Callable[[Builder, Sequence[Linear], Any], None]
    reify: Callable[[Builder, Sequence[Linear], Any], Literal]


def _post_all_different(build: Builder, forms: Sequence[Linear], _: None) -> None:
    constants = [form for form in forms if not form.terms]
    views = [view for form in forms if (view := form.as_view())]
    if len(set(views)) < len(views) or len({c.constant for c in constants}) < len(constants):
        build.target.post(FALSE)
    elif views and len(views) + len(constants) > 1:
        views += [(build.variable(constant), 0) for constant in constants]
        build.emit("all_different_int", *zip(*views, strict=True))
    # Anything but `variable + constant` goes pair by pair: a new variable would prune otherwise.
    earlier = [form for form in forms if form.as_view()] + constants
    for form in forms:
        if form.terms and not form.as_view():
            for other in earlier:
                build.require(Comparison("ne", difference(form, other)))
            earlier.append(form)


def _reify_all_different(build: Builder, forms: Sequence[Linear], _: None) -> Literal:
    pairs = combinations(forms, 2)
    return build.conjunction([build.reify(Comparison("ne", difference(*pair))) for pair in pairs])


def _post_table(build: Builder, forms: Sequence[Linear], rows: Sequence[tuple[int, ...]]) -> None:
    if not rows:
        build.target.post(FALSE)
    elif forms:
        build.emit("table_int", tuple(map(build.variable, forms)), rows)


def _reify_table(build: Builder, forms: Sequence[Linear], rows: Any) -> Literal:
    cells = dict.fromkeys(cell for row in rows for cell in enumerate(row))
    equal = {
        (column, value): build.reify(Comparison("eq", difference(forms[column], of_number(value))))
        for column, value in cells
    }
    return build.disjunction(
        [build.conjunction(map(equal.__getitem__, enumerate(r))) for r in rows]
    )


GLOBALS: dict[str, Global] = {
    "all_different": Global(_post_all_different, _reify_all_different),
    "table": Global(_post_table, _reify_table),
    "member": Global(
        lambda build, forms, allowed: build.restrict(build.variable(forms[0]), allowed),
        lambda build, forms, allowed: build.membership(forms[0], allowed),
    ),
}
