"""The grammars of the terms that laws are tested on.

Most take `wide`. A check uses the wide grammar, with more kinds of term and larger ones. The
narrow one is for Hypothesis' `@given`, whose tests may well try every assignment of a model, or
count on how far its constraints propagate.
"""

from __future__ import annotations

from functools import cache

from .grammar import SELF, Grammar, Rule


def _numbers(*weights: int, first: int = 0) -> Grammar:
    """Whole numbers from `first`, drawn with those weights. Each is larger by one in size."""
    return Grammar(*(Rule(str(first + n), size=n, weight=w) for n, w in enumerate(weights)))


VALUES = _numbers(1, 1, 1)
_VARIABLES = Grammar(*(Rule(f"xs[{i}]", size=i) for i in range(3)))
_FIXED_ORDERS = ["", ', val="max"', ', "first_fail", "split"', ', "largest", "median"']
_LEARNED_ORDERS = [', "dom_w_deg"', ', "impact"', ', "random", "random"']
_PAIRS = [("xs[0]", "xs[1]"), ("xs[1]", "xs[2]"), ("xs[2]", "xs[0]")]


@cache
def numbers(wide: bool) -> Grammar:
    return _numbers(2, 4, 4, 3, 2, 1) if wide else _numbers(1, 1, 1, 1)


FUNCTIONS = Grammar(
    Rule("lambda v: v"), Rule("lambda v: (v, {})", VALUES, weight=2), Rule("lambda v: v == 0")
)

CONSTRAINTS = Grammar(
    *(Rule(f"{{}} {op} {{}}", _VARIABLES, VALUES, weight=2) for op in ("==", "!=", "<", ">=")),
    *(
        Rule(f"{x} {op} {y}", size=2 + n)
        for n, (x, y) in enumerate(_PAIRS)
        for op in ("!=", "<", ">=")
    ),
)

OBJECTIVES = Grammar(
    Rule("{}", _VARIABLES),
    Rule("-{}", _VARIABLES),
    Rule("xs[0] + xs[1] - xs[2]", size=2),
    Rule("{} - 2 * {}", _VARIABLES, _VARIABLES, size=2, weight=3),
    Rule("xs[0] * xs[1] - abs(xs[2] - 1)", size=3),
    Rule("maximum(xs)", size=2),
)

# Propagation sees through these only when most variables are fixed, so labelling fails deep down.
_NEVER = "((xs[1] == xs[2]) & (xs[1] != xs[2]))"
_SOMETIMES = "(xs[1] == xs[2]) == (xs[1] != xs[2] + xs[0])"
_HIDDEN_CONSTRAINTS = Grammar(
    Rule(f"(xs[0] == {{}}) | {_NEVER}", VALUES, size=2, weight=2),
    Rule(f"(xs[0] != {{}}) | {_NEVER}", VALUES, size=2),
    Rule(_SOMETIMES, size=2, weight=2),
    Rule("(xs[0] == xs[1]) == (xs[0] != xs[1] + xs[2])", size=3),
    Rule("(xs[0] == xs[2]) == (xs[0] != xs[2] + xs[1])", size=3),
)


def _model(*constraints: str, highest: str = "{}") -> str:
    posts = "".join(f"post({c}) >> " for c in constraints)
    variables = f'int_vars(3, 0, {highest}, "xs")'
    return f"{variables} >> (lambda xs: {posts}pure(xs))" if posts else variables


@cache
def models(wide: bool) -> Grammar:
    highest = _numbers(5, 4, 1, *[0] * 117, first=1) if wide else _numbers(1, 1, first=1)
    free, one, two = _model(), _model("{}"), _model("{}", "{}")
    plain = [
        Rule(one, highest, CONSTRAINTS, size=2, weight=2),
        Rule(two, highest, CONSTRAINTS, CONSTRAINTS, size=3),
    ]
    if not wide:
        return Grammar(Rule(free, highest, size=0, weight=2), *plain)
    deep = _model("xs[0] == xs[1]", "xs[1] == xs[2]")
    failing = _model(f"(xs[0] == {{0}}) & (xs[1] == 0) | {_NEVER}", highest="{0}")
    found = Grammar(
        Rule(free, highest, size=0, weight=3),
        Rule(one, highest, _HIDDEN_CONSTRAINTS, weight=4),
        *plain,
        Rule(two, highest, CONSTRAINTS, _HIDDEN_CONSTRAINTS, size=2),
        Rule(deep, highest, size=4, weight=0),
        Rule(failing, highest, size=4),
    )
    found.typical = [found.derive(free, "1"), found.derive(one, "1", _SOMETIMES)]
    found.large = [found.derive(deep, "120"), found.derive(failing, "15"), found.derive(free, "9")]
    return found


# With these, each condition fails part of the way through the labelling of the smallest model.
_HALF_WAY = {
    "depth <= {}": ["2"],
    "discrepancies <= {}": ["1"],
    "size({}) > 1": ["xs[2]"],
    "lb({}) < {}": ["xs[1]", "1"],
    "solutions < {}": ["2"],
    "nodes < {}": ["8"],
    "failures < {}": ["1"],
}


@cache
def conditions(wide: bool, order_free: bool, domains: bool) -> Grammar:
    # The numbers lie within what the trees reach, so that a condition changes during a run.
    depths = _numbers(1, 3, 4, 4, 2, 1, 1) if wide else numbers(False)
    counts = _numbers(1, 5, 4, 3, 1, 1, 1) if wide else numbers(False)
    visits = _numbers(1, 1, *[3] * 9, *[2] * 6, *[1] * 12) if wide else _numbers(*[1] * 10)
    simple = [
        Rule("True"),
        Rule("False"),
        Rule("depth <= {}", depths, weight=5),
        Rule("discrepancies <= {}", VALUES, weight=5),
    ]
    if domains:
        simple += [
            Rule("size({}) > 1", _VARIABLES, weight=2),
            Rule("lb({}) < {}", _VARIABLES, VALUES, weight=2),
        ]
    if not order_free:
        simple += [
            Rule("solutions < {}", counts, weight=4),
            Rule("nodes < {}", visits, weight=7),
            Rule("failures < {}", counts, weight=4),
        ]
    atom = Grammar(*simple)
    found = Grammar(
        *simple,
        Rule("{:operand} & {:operand}", atom, atom, weight=2),
        Rule("{:operand} | {:operand}", atom, atom, weight=2),
        Rule("not_({})", atom),
    )
    found.typical = [
        found.derive(rule.template, *_HALF_WAY[rule.template]) for rule in simple if rule.parts
    ]
    return found


def _labellings(wide: bool, order_free: bool, weight: int = 1) -> list[Rule]:
    named = _FIXED_ORDERS[1:] + ([] if order_free else _LEARNED_ORDERS)
    written = [", least([-size(x) for x in xs]), prefer([1, None, 2])"]
    written += [] if order_free else [", last_conflict=True"]
    return [
        Rule("base_search(xs)", weight=3 * weight),
        *(Rule(f"base_search(xs{order})", size=2, weight=weight) for order in named),
        *(Rule(f"base_search(xs{order})", size=3, weight=weight) for order in written if wide),
    ]


def _with_labelling(found: Grammar, *typical: str) -> Grammar:
    """A plain labelling is as large as the model is."""
    found.large = [found.derive("base_search(xs)")]
    found.typical = [*found.large, *map(found.derive, typical)]
    return found


@cache
def labellings(wide: bool, order_free: bool) -> Grammar:
    return _with_labelling(Grammar(*_labellings(wide, order_free)))


_IS_ODD = "repr(v).count('1') % 2"  # splits values of any type in two
_ON_ODD_VALUES = f"lambda v: {{}} if {_IS_ODD} else pure(v)"


def _continuations(body: Grammar | None) -> list[Rule]:
    return [
        Rule("lambda v: pure(v)"),
        Rule("lambda v: {}", body, size=0),
        Rule("lambda v: choose([v, {}])", VALUES),
        Rule("lambda v: {} if v == {} else {}", body, VALUES, body),
        Rule("lambda v: {:operand}.map(lambda w: (v, w))", body),
        Rule(_ON_ODD_VALUES, body, size=2, weight=2),
    ]


@cache
def continuations(body: Grammar) -> Grammar:
    found = Grammar(*_continuations(body))
    found.typical = [found.derive(_ON_ODD_VALUES, leaf) for leaf in body.of_size(1)]
    return found


@cache
def searches(wide: bool, complete: bool, order_free: bool, max_leaves: int) -> Grammar:
    order_free = order_free or complete
    leaves = [
        Rule("pure({})", _numbers(*[1] * 6) if wide else VALUES, weight=4),
        Rule("fail", weight=2),
        *([] if complete else [Rule("prune", weight=2)]),
        Rule("choose([0, 1])", weight=2),
        Rule("choose([0, 1, 2])", size=2),
        Rule("stream([0, 1])", size=2),
        *(Rule(f"base_search([{{}}]{o})", _VARIABLES, size=2 + bool(o)) for o in _FIXED_ORDERS),
        *_labellings(wide, order_free, weight=2),
        Rule("post({})", CONSTRAINTS, weight=2),
    ]
    if wide:
        leaves += [
            Rule("stream(range({}))", _numbers(*[1] * 8, first=3), size=3),
            Rule("base_search(xs) << post({})", CONSTRAINTS, size=3, weight=3),
        ]
    # A node that `priority` sends back meets its limits again, so the two are not order-free.
    keys = Grammar(Rule("0"), *(Rule(e, size=2) for e in ("depth", "discrepancies", "-ub(xs[0])")))
    ranks = [Rule("priority({}, {})", keys, SELF)]
    c = conditions(wide, order_free, True)
    cuts = [*_limits(wide, order_free), Rule("ifthenelse({}, {}, {})", c, SELF, SELF, weight=3)]
    rest = ranks if complete else cuts if order_free else [*cuts, *ranks, *_stateful(wide)]
    if wide and not order_free:
        rest += _beyond_the_paper()
    return _with_labelling(
        Grammar(*leaves, *_trees(), *rest, max_leaves=max_leaves), "choose([0, 1, 2])"
    )


@cache
def nests(wide: bool, max_leaves: int) -> Grammar:
    rules = [*_labellings(wide, False), Rule("prune"), *_limits(wide, False)]
    return _with_labelling(Grammar(*rules, max_leaves=max_leaves))


def _of_several(template: str, size: int, weight: int) -> list[Rule]:
    """A combinator of a list of searches. Lists of fewer than two are listed, but not drawn."""
    return [
        Rule(template.format(", ".join(["{}"] * n)), *[SELF] * n, size=size + extra, weight=often)
        for n, extra, often in [(2, 0, weight), (0, 2, 0), (1, 2, 0), (3, 0, 1)]
    ]


def _trees() -> list[Rule]:
    return [
        Rule("{:operand} | {:operand}", SELF, SELF, weight=12),
        Rule("{:operand} >> {:operand}", SELF, SELF, weight=3),
        Rule("{:operand} << {:operand}", SELF, SELF, size=2, weight=2),
        *(
            Rule(f"{{:operand}} >> ({f.template})", SELF, *f.parts, size=f.size + 2)
            for f in _continuations(SELF)
        ),
        *_of_several("alt({})", size=2, weight=1),
        *_of_several("and_([{}])", size=2, weight=2),
        *_of_several("or_([{}])", size=1, weight=4),
        Rule("post({}, {})", CONSTRAINTS, SELF, weight=2),
    ]


def _limits(wide: bool, order_free: bool) -> list[Rule]:
    c, s = conditions(wide, order_free, True), SELF
    limits = [
        Rule("limit({}, {})", c, s, weight=4),
        *_of_several("portfolio([{}])", size=1, weight=5),
        Rule("dbs({}, {})", numbers(wide), s, size=2),
        Rule("lds({}, {})", VALUES, s, size=2),
        Rule("hotstart({}, {}, {})", c, s, s, weight=2),
        Rule("for_(0, {}, lambda n: limit(depth <= n, {}))", VALUES, s, size=3),
        Rule("iterative_restart(depth, 1, lambda n, step: n + step, 2, 5, {})", s, size=3),
    ]
    if order_free:
        return limits
    return [
        Rule("once({})", s, weight=2),
        *limits,
        Rule("restart({:operand} & (nodes < 12), {})", c, s, size=2),
        Rule("restart_flip(nodes, 2, 2, 8, {}, {})", s, s, size=3, weight=2),
        _bounded("lds(inf, {})"),
        _bounded("iterative_deepening({})"),
        _bounded("geom_restart({}, start=1)"),
        _bounded("luby_restart({}, scale=1)"),
    ]


def _bounded(loop: str, *parts: Grammar) -> Rule:
    """A loop over a body that is always cut never ends by itself."""
    return Rule(f"limit(nodes < 40, {loop})", *parts, SELF, size=3)


def _stateful(wide: bool) -> list[Rule]:
    x, s = _VARIABLES, SELF
    return [
        Rule("exh_once({})", s, size=2),
        Rule("distinct({})", s, size=2),
        Rule("tap(repr, {})", s, size=3),
        Rule("let(0, lambda n: limit(n < 2, {:operand} << assign(n, n + 1)))", s, size=4),
        Rule("bab({}, {})", x, s, size=2),
        Rule("maximize({}, {})", x, s, size=2),
        _bounded("restart_bab({}, {})", x),
        Rule("dicho({}, 0, 2, {})", x, s, size=3),
        Rule("probe({}, {}, {}, {})", conditions(wide, False, True), x, s, s, size=2, weight=2),
        _bounded("lns({}, xs, {}, budget=2)", x),
    ]


def _beyond_the_paper() -> list[Rule]:
    x, s = _VARIABLES, SELF
    return [
        Rule("free_search(xs)", size=3),
        Rule("visit_once({})", VALUES, size=3),
        Rule("warm_start(xs, [{}, None, 1], {})", VALUES, s, size=3),
        Rule("lexicographic([{}, -xs[1]], {})", x, s, size=3),
        Rule("pareto([{}, -xs[1]], {})", x, s, size=3),
        _bounded("luby_restart({}, scale=1, nogoods=True)"),
        _bounded("lns({}, xs, {}, budget=2, neighbourhoods=[lambda v, *_: xs[0] == v[0]])", x),
    ]
