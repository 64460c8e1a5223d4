"""What an expression is made of."""

from collections.abc import Iterable
from typing import Literal, cast

from .evaluate import has_reals, postorder, program
from .terms import Expr, Reading, Term, Variable

Source = Literal["variables", "reals", "domains", "statistics", "search variables"]


def reads(e: Term) -> frozenset[Source]:
    """The kinds of thing that the value of `e` depends on.

    "reals" stands for real variables and floats, and "domains" for `lb`, `ub`, `size` and `weight`.

    >>> from mcp import failures
    >>> sorted(reads(failures < 0.5))
    ['reals', 'statistics']
    """
    leaves = program(e).leaves if isinstance(e, Expr) else ()
    found = {
        "variables" if isinstance(leaf, Variable) else cast(Reading, leaf)._source
        for leaf in leaves
    }
    return cast(frozenset[Source], frozenset({*found, "reals"} if has_reals(e) else found))


def variables_in(es: Iterable[Term]) -> list[Variable]:
    """The variables of the model that the terms mention, each once, from left to right."""
    return [e for e in postorder(es) if isinstance(e, Variable)]
