"""Hypothesis strategies for terms. Each list begins with the simplest, to which they shrink."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

from hypothesis import strategies as st

from .terms import Term

Terms = st.SearchStrategy[Term]


def _call(template: str, *parts: st.SearchStrategy[Any]) -> Terms:
    return st.tuples(*parts).map(lambda drawn: Term(template.format(*drawn)))


def _infix(template: str, *parts: st.SearchStrategy[Any]) -> Terms:
    return st.tuples(*parts).map(lambda drawn: Term(template.format(*drawn), _is_operand=False))


def _one_of(*sources: str) -> Terms:
    return st.sampled_from([Term(source) for source in sources])


def _listed(items: Terms, least: int = 0) -> Terms:
    lists = st.lists(items, min_size=least, max_size=3)
    return lists.map(lambda drawn: Term(", ".join(map(repr, drawn))))


_SMALL = st.integers(0, 3)
_VALUE = st.integers(0, 2)
_VARIABLE = _one_of("xs[0]", "xs[1]", "xs[2]")
_RELATION = st.sampled_from(["==", "!=", "<", ">="])
_FIXED_ORDER = st.sampled_from(
    ["", ', val="max"', ', "first_fail", "split"', ', "largest", "median"']
)
_LEARNED_ORDER = st.sampled_from([', "dom_w_deg"', ', "impact"', ', "random", "random"'])


def numbers() -> Terms:
    """Small bounds for limits and loops."""
    return _call("{}", _SMALL)


def values() -> Terms:
    """Values for `pure`."""
    return _call("{}", _VALUE)


def functions() -> Terms:
    """Functions for `map`, which take any value."""
    return st.one_of(
        _infix("lambda v: v"), _infix("lambda v: (v, {})", _VALUE), _infix("lambda v: v == 0")
    )


def constraints() -> Terms:
    """Constraints on one or two of `xs`."""
    pairs = st.sampled_from([(0, 1), (1, 2), (2, 0)])
    return st.one_of(
        _infix("{} {} {}", _VARIABLE, _RELATION, _VALUE),
        _infix("xs[{0[0]}] {1} xs[{0[1]}]", pairs, st.sampled_from(["!=", "<", ">="])),
    )


def objectives() -> Terms:
    """Integer expressions over `xs`."""
    return st.one_of(
        _VARIABLE,
        _infix("xs[0] + xs[1] - xs[2]"),
        _infix("{} - 2 * {}", _VARIABLE, _VARIABLE),
        _infix("xs[0] * xs[1] - abs(xs[2] - 1)"),
        _call("maximum(xs)"),
    )


def models() -> Terms:
    """Searches that yield `xs`: three small variables, under a few constraints."""

    def model(hi: int, posted: list[Term]) -> Term:
        variables = f'int_vars(3, 0, {hi}, "xs")'
        posts = "".join(f"post({c}) >> " for c in posted)
        return Term(
            f"{variables} >> (lambda xs: {posts}pure(xs))" if posts else variables, not posts
        )

    return st.builds(model, st.integers(1, 2), st.lists(constraints(), max_size=2))


def conditions(*, order_free: bool = False, domains: bool = True) -> Terms:
    """Conditions. An order-free one looks only at the node itself, not at what came before it.

    Those on `domains` consult the solver, which can turn a prune into a failure.
    """
    simple = [
        _infix("depth <= {}", _SMALL),
        _infix("discrepancies <= {}", _VALUE),
        _one_of("True", "False"),
    ]
    if domains:
        simple += [_infix("size({}) > 1", _VARIABLE), _infix("lb({}) < {}", _VARIABLE, _VALUE)]
    if not order_free:
        simple += [
            _infix("solutions < {}", _SMALL),
            _infix("nodes < {}", st.integers(0, 9)),
            _infix("failures < {}", _SMALL),
        ]
    atom = st.one_of(simple)
    joined = _infix("{:operand} {} {:operand}", atom, st.sampled_from("&|"), atom)
    return st.one_of(*simple, joined, _call("not_({})", atom))


def labellings(*, order_free: bool = False) -> Terms:
    """`base_search` over all of `xs`: its solutions are exactly the model's."""
    return _call("base_search(xs{})", _FIXED_ORDER if order_free else _FIXED_ORDER | _LEARNED_ORDER)


def continuations(bodies: Terms | None = None) -> Terms:
    """Functions from any value to a search, for the right side of `>>`."""
    s = searches(max_leaves=3) if bodies is None else bodies
    return st.one_of(
        _infix("lambda v: pure(v)"),
        _infix("lambda v: {}", s),
        _infix("lambda v: choose([v, {}])", _VALUE),
        _infix("lambda v: {} if v == {} else {}", s, _VALUE, s),
        _infix("lambda v: {:operand}.map(lambda w: (v, w))", s),
    )


@functools.cache
def searches(*, complete: bool = False, order_free: bool = False, max_leaves: int = 5) -> Terms:
    """Nests of all the combinators. Every one ends.

    A `complete` search never cuts its tree. The solutions of an `order_free` one do not depend on
    the order in which its nodes are visited. Every complete search is order-free too.
    """
    order_free = order_free or complete
    leaves = [
        _call("pure({})", _VALUE),
        _one_of("fail") if complete else _one_of("fail", "prune"),
        _one_of("choose([0, 1])", "choose([0, 1, 2])", "stream([0, 1])"),
        _call("base_search([{}]{})", _VARIABLE, _FIXED_ORDER),
        labellings(order_free=order_free),
        _call("post({})", constraints()),
    ]

    def grow(s: Terms) -> list[Terms]:
        # A node that `priority` sends back meets its limits again, so the two are not order-free.
        ranks = _call("priority({}, {})", _one_of("0", "depth", "discrepancies", "-ub(xs[0])"), s)
        if complete:
            return [*_trees(s), ranks]
        return [*_trees(s), *_cuts(s, order_free), *([] if order_free else [ranks, *_stateful(s)])]

    return _recursive(st.one_of(leaves), grow, max_leaves)


def _recursive(leaves: Terms, grow: Callable[[Terms], list[Terms]], max_leaves: int) -> Terms:
    def extend(children: Terms) -> Terms:
        options = st.one_of(grow(children))
        # As a composite it has a short repr; Hypothesis would spell out megabytes of options.
        return st.composite(lambda draw: draw(options))()

    return st.recursive(leaves, extend, max_leaves=max_leaves)


@functools.cache
def nests(*, max_leaves: int = 4) -> Terms:
    """Limits, portfolios and restarts over labellings: exhaustive only with every solution."""
    leaves = labellings() | _one_of("prune")
    return _recursive(leaves, lambda s: _limits(s, False), max_leaves)


def _trees(s: Terms) -> list[Terms]:
    return [
        _infix("{:operand} | {:operand}", s, s),
        _infix("{:operand} >> {:operand}", s, s),
        _infix("{:operand} << {:operand}", s, s),
        _infix("{:operand} >> {:operand}", s, continuations(s)),
        _call("alt({})", _listed(s)),
        _call("and_([{}])", _listed(s)),
        _call("or_([{}])", _listed(s)),
        _call("post({}, {})", constraints(), s),
    ]


def _limits(s: Terms, order_free: bool) -> list[Terms]:
    c = conditions(order_free=order_free)
    limits = [
        _call("limit({}, {})", c, s),
        _call("portfolio([{}])", _listed(s)),
        _call("dbs({}, {})", _SMALL, s),
        _call("lds({}, {})", _VALUE, s),
        _call("hotstart({}, {}, {})", c, s, s),
        _call("for_(0, {}, lambda n: limit(depth <= n, {}))", _VALUE, s),
        _call("iterative_restart(depth, 1, lambda n, step: n + step, 2, 5, {})", s),
    ]
    if order_free:
        return limits
    # A loop over a body that is always cut never ends by itself.
    bounded: Callable[[str], Terms] = lambda loop: _call(f"limit(nodes < 40, {loop})", s)  # noqa: E731
    return [
        _call("once({})", s),
        *limits,
        _call("restart({:operand} & (nodes < 12), {})", c, s),
        _call("restart_flip(nodes, 2, 2, 8, {}, {})", s, s),
        bounded("lds(inf, {})"),
        bounded("iterative_deepening({})"),
        bounded("geom_restart({}, start=1)"),
        bounded("luby_restart({}, scale=1)"),
    ]


def _cuts(s: Terms, order_free: bool) -> list[Terms]:
    c = conditions(order_free=order_free)
    return [*_limits(s, order_free), _call("ifthenelse({}, {}, {})", c, s, s)]


def _stateful(s: Terms) -> list[Terms]:
    x = _VARIABLE
    return [
        _call("exh_once({})", s),
        _call("distinct({})", s),
        _call("tap(repr, {})", s),
        _call("let(0, lambda n: limit(n < 2, {:operand} << assign(n, n + 1)))", s),
        _call("bab({}, {})", x, s),
        _call("maximize({}, {})", x, s),
        _call("limit(nodes < 40, restart_bab({}, {}))", x, s),
        _call("dicho({}, 0, 2, {})", x, s),
        _call("probe({}, {}, {}, {})", conditions(), x, s, s),
        _call("limit(nodes < 40, lns({}, xs, {}, budget=2))", x, s),
    ]
