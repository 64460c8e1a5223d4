"""What a law's parameters range over, as Hypothesis strategies for terms.

Each stands for a grammar. A check that meets one goes to the grammar, to list its small terms.
"""

from __future__ import annotations

import functools
from typing import Any

from hypothesis import strategies as st

from ..expressions.terms import integer
from . import language
from .grammar import Grammar, Rule
from .terms import Term

Terms = st.SearchStrategy[Term]

_GRAMMARS: dict[Terms, tuple[Grammar, Grammar]] = {}


def drawn_from(grammar: Grammar) -> Terms:
    """Hypothesis makes the grammar's choices, and so can shrink them."""

    @st.composite
    def terms(draw: st.DrawFn) -> Term:
        return grammar.draw(lambda n: draw(_below(n))).term

    return terms()


@functools.cache
def _below(n: int) -> st.SearchStrategy[int]:
    return st.sampled_from(range(n))


@functools.cache
def _strategy(narrow: Grammar, wide: Grammar | None = None) -> Terms:
    strategy = drawn_from(narrow)
    _GRAMMARS[strategy] = narrow, wide or narrow
    return strategy


def grammar_of(strategy: st.SearchStrategy[Any]) -> Grammar | None:
    """The grammar that a check uses for one of the strategies below; None for any other."""
    return _GRAMMARS[strategy][1] if strategy in _GRAMMARS else None


def numbers() -> Terms:
    """Small bounds for limits and loops."""
    return _strategy(language.numbers(False), language.numbers(True))


def values() -> Terms:
    """Values for `pure`."""
    return _strategy(language.VALUES)


def functions() -> Terms:
    """Functions for `map`, which take any value."""
    return _strategy(language.FUNCTIONS)


def constraints() -> Terms:
    """Constraints on one or two of `xs`."""
    return _strategy(language.CONSTRAINTS)


def objectives() -> Terms:
    """Integer expressions over `xs`."""
    return _strategy(language.OBJECTIVES)


def models() -> Terms:
    """Searches that yield `xs`: three small variables, under a few constraints."""
    return _strategy(language.models(False), language.models(True))


def conditions(*, order_free: bool = False, domains: bool = True) -> Terms:
    """Conditions. An order-free one looks only at the node itself, not at what came before it.

    Those on `domains` consult the solver, which can turn a prune into a failure.
    """
    return _strategy(*(language.conditions(wide, order_free, domains) for wide in (False, True)))


def labellings(*, order_free: bool = False) -> Terms:
    """`base_search` over all of `xs`: its solutions are exactly the model's."""
    return _strategy(*(language.labellings(wide, order_free) for wide in (False, True)))


def continuations(bodies: Terms | None = None) -> Terms:
    """Functions from any value to a search, for the right side of `>>`."""
    bodies = searches(max_leaves=3) if bodies is None else bodies
    if bodies in _GRAMMARS:
        return _strategy(*map(language.continuations, _GRAMMARS[bodies]))

    def around(drawn: tuple[Term, Term]) -> Terms:
        sources = [f"{term:operand}".replace("{", "{{").replace("}", "}}") for term in drawn]
        return drawn_from(language.continuations(Grammar(*map(Rule, sources))))

    return st.tuples(bodies, bodies).flatmap(around)


def searches(*, complete: bool = False, order_free: bool = False, max_leaves: int = 5) -> Terms:
    """Nests of all the combinators. Every one ends.

    A `complete` search never cuts its tree. The solutions of an `order_free` one do not depend on
    the order in which its nodes are visited. Every complete search is order-free too.
    """
    most = _leaves(max_leaves)
    return _strategy(*(language.searches(w, complete, order_free, most) for w in (False, True)))


def nests(*, max_leaves: int = 4) -> Terms:
    """Limits, portfolios and restarts over labellings: exhaustive only with every solution."""
    return _strategy(*(language.nests(wide, _leaves(max_leaves)) for wide in (False, True)))


def _leaves(most: int) -> int:
    if integer(most, "max_leaves") < 1:
        raise ValueError(f"max_leaves must be 1 or more, not {most}")
    return int(most)
