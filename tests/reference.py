"""A second interpreter, written straight from docs/semantics.md with no thought of speed.

It shares nothing with the library. A term is evaluated with these names in place of the real
ones; a state is a list of sets, and propagation tries every combination.
"""

import itertools
import math
import operator
from collections import Counter
from dataclasses import dataclass, field, replace


class Failed(Exception):
    pass


class E:
    """An expression: a function of the node and of the scope whose statistics it reads."""

    def __init__(self, read, variables=(), counts_solutions=False):
        self.read, self.variables, self.counts_solutions = read, set(variables), counts_solutions

    def __neg__(self):
        return apply(operator.neg, self)


def lift(x):
    return x if isinstance(x, E) else E(lambda node, scope: x)


def apply(function, *args):
    es = [lift(arg) for arg in args]
    return E(
        lambda node, scope: function(*[e.read(node, scope) for e in es]),
        [v for e in es for v in e.variables],
        any(e.counts_solutions for e in es),
    )


for _name in ["lt", "le", "gt", "ge", "eq", "ne", "add", "sub", "mul", "and", "or"]:
    _f = getattr(operator, f"__{_name}__")
    setattr(E, f"__{_name}__", lambda a, b, f=_f: apply(f, a, b))
    setattr(E, f"__r{_name}__", lambda a, b, f=_f: apply(f, b, a))


class S:
    def __init__(self, kind, *args):
        self.kind, self.args = kind, args

    def __rshift__(self, f):
        return S("scope", "bind", f if callable(f) else lambda _: f, self)

    def __lshift__(self, t):
        return self >> (lambda v: t >> pure(v))

    def __or__(self, t):
        return alt(self, t)

    def map(self, f):
        return self >> (lambda v: pure(f(v)))


@dataclass(eq=False)
class Scope:
    kind: str
    arg: object
    start: object
    counts: Counter = field(default_factory=Counter)
    body: object = None
    cut: bool = False
    seen: list = field(default_factory=list)


@dataclass(eq=False)
class Node:
    domains: tuple
    constraints: tuple = ()
    search: object = None
    scopes: tuple = ()
    depth: int = 0
    discrepancies: int = 0
    key: float = -math.inf
    counted_by: tuple = ()
    assignment: dict = None

    def consult(self):
        domains, before = list(self.domains), None
        while domains != before:
            before = domains[:]
            for variables, allowed in self.constraints:
                rows = [r for r in allowed if all(x in domains[v] for v, x in zip(variables, r))]  # noqa: B905
                if not rows:
                    raise Failed
                for column, v in enumerate(variables):
                    domains[v] = {row[column] for row in rows}
        self.domains = tuple(domains)
        return domains

    def add(self, c, scope=None):
        c = lift(c)
        variables = sorted(c.variables)
        allowed = [
            row
            for row in itertools.product(range(3), repeat=len(variables))
            if c.read(replace(self, assignment=dict(zip(variables, row, strict=True))), scope)
        ]
        self.constraints += ((variables, allowed),)


def variable(i):
    def read(node, _):
        (only,) = node.consult()[i] if node.assignment is None else [node.assignment[i]]
        return only

    return E(read, [i])


def of_domain(function):
    return lambda x: E(lambda node, _: function(node.consult()[min(x.variables)]))


lb, ub, size = of_domain(min), of_domain(max), of_domain(len)
depth = E(lambda node, scope: node.depth - scope.start.depth)
discrepancies = E(lambda node, scope: node.discrepancies - scope.start.discrepancies)
nodes = E(lambda _, scope: scope.counts["nodes"])
failures = E(lambda _, scope: scope.counts["failures"])
solutions = E(lambda _, scope: scope.counts["solutions"], counts_solutions=True)
inf = math.inf
fail, prune = S("fail"), S("prune")


def not_(c):
    return apply(operator.not_, c)


def pure(v):
    return S("pure", v)


def alt(*ss):
    return S("choice", [(s, True) for s in ss]) if ss else fail


def choose(vs):
    return alt(*map(pure, vs))


def stream(vs):
    return pure(vs[0]) | stream(vs[1:]) if vs else fail


def action(step):
    return S("action", step)


def int_vars(n, lo, hi, name):
    def step(node):
        node.domains = (set(range(lo, hi + 1)),) * n
        return pure([variable(i) for i in range(n)])

    return action(step)


def post(c, s=None):
    if s is not None:
        return S("scope", "post", c, s)
    return action(lambda node: (node.add(c), node.consult(), pure(None))[-1])


def let(first, body):
    def step(node):
        v = E(lambda *_: v.value)
        v.value = first
        return body(v)

    return action(step)


def assign(v, e):
    def step(node):
        node.consult()
        v.value = lift(e).read(node, None)
        return pure(None)

    return action(step)


def tap(f, s):
    return s << action(lambda node: (node.consult(), pure(None))[-1])


def base_search(xs, var="input_order", val="min"):
    def step(node):
        domains = node.consult()
        ds = [sorted(domains[min(x.variables)]) for x in xs]
        unfixed = [i for i, d in enumerate(ds) if len(d) > 1]
        if not unfixed:
            return pure(tuple(d[0] for d in ds))
        merit = {"input_order": lambda d: 0, "first_fail": len, "largest": lambda d: -d[-1]}[var]
        i = min(unfixed, key=lambda i: merit(ds[i]))
        x, d = xs[i], ds[i]
        if val == "split":
            first = x <= (d[0] + d[-1]) // 2
        else:
            first = x == {"min": d[0], "max": d[-1], "median": d[(len(d) - 1) // 2]}[val]
        return S("choice", [(action(step), first), (action(step), not_(first))])

    return action(step)


def and_(ss):
    return ss[0] >> (lambda v: and_(ss[1:]).map(lambda vs: (v, *vs))) if ss else pure(())


def or_(ss):
    return S("scope", "or", or_(ss[1:]), ss[0]) if len(ss) > 1 else [*ss, fail][0]


def portfolio(ss):
    return S("scope", "portfolio", portfolio(ss[1:]), ss[0]) if len(ss) > 1 else [*ss, prune][0]


def restart(c, s):
    return S("scope", "restart", c, s)


def ifthenelse(c, a, b):
    return S("scope", "if", (c, b), a)


def priority(e, s):
    return S("scope", "priority", e, s)


def distinct(s):
    return S("scope", "distinct", None, s)


def limit(c, s):
    return ifthenelse(c, s, prune)


def once(s):
    return limit(solutions < 1, s)


def exh_once(s):
    return ifthenelse(solutions < 1, s, fail)


def dbs(n, s):
    return limit(depth <= n, s)


def hotstart(c, a, b):
    return portfolio([limit(c, a), b])


def for_(lo, hi, body):
    return let(lo, lambda v: restart(v <= hi, portfolio([body(v), assign(v, v + 1) >> prune])))


def lds(most, s):
    return for_(0, most, lambda n: limit(discrepancies <= n, s))


def iterative_restart(p, lo, op, step, hi, s):
    def loop(n):
        return restart(n <= hi, portfolio([limit(p <= n, s), assign(n, op(n, step)) >> prune]))

    return let(lo, loop)


def iterative_deepening(s):
    return iterative_restart(depth, 0, operator.add, 1, inf, s)


def geom_restart(s, start):
    def loop(m):
        return restart(True, portfolio([limit(failures < m, s), assign(m, m * 1.5) >> prune]))

    return let(start, loop)


def bab(obj, s):
    return let(inf, lambda best: post(obj < best, s << base_search([obj]) << assign(best, obj)))


def restart_bab(obj, s):
    def loop(best):
        first = once(s << base_search([obj]))
        return restart(True, post(obj < best) >> first << assign(best, obj))

    return let(inf, loop)


NOT_COVERED = ["dom_w_deg", "impact", "random", "luby", "flip", "maximize", "dicho", "probe", "lns"]


class Reference:
    def __init__(self, model, search, order):
        self.order, self.stats, self.found, self.cut = order, Counter(), [], False
        whole = model.build(**globals()) >> (lambda xs: search.build(**globals(), xs=xs))
        self.queue = [Node((), search=whole)]
        while self.queue:
            self.visit(self.take())

    def take(self):
        if self.order == "bfs":
            return self.queue.pop(0)
        node = min(reversed(self.queue), key=lambda node: node.key)
        self.queue.remove(node)
        return node

    def visit(self, node):
        if not node.counted_by:
            self.stats["nodes"] += 1
        try:
            for scope in node.scopes:
                if (outcome := self.enter(node, scope)) == "queued":
                    return
                if outcome == "taken":
                    break
            while self.step(node):
                pass
        except Failed:
            for counts in [self.stats, *(scope.counts for scope in node.scopes)]:
                counts["failures"] += 1
            self.leave(node, 0)

    def enter(self, node, scope):
        key = node.key
        if scope.kind == "if" and not lift(scope.arg[0]).read(node, scope):
            self.leave(node, node.scopes.index(scope))
            node.search = scope.arg[1]
            return "taken"
        if scope.kind == "post":
            node.add(scope.arg, scope)
        if scope.kind == "priority" and self.order == "best_first":
            key = lift(scope.arg).read(node, scope)
        if scope not in node.counted_by:
            scope.counts["nodes"] += 1
            node.counted_by += (scope,)
        if key > node.key:
            node.key = key
            self.queue.append(node)
            return "queued"
        return None

    def leave(self, node, keep):
        while len(node.scopes) > keep:
            scope, node.scopes = node.scopes[-1], node.scopes[:-1]
            if any(scope in other.scopes for other in self.queue):
                continue
            if scope.kind == "or" or (scope.kind == "portfolio" and scope.cut):
                self.queue.append(replace(scope.start, search=scope.arg, counted_by=()))
            elif scope.kind == "restart" and scope.cut:
                again = S("scope", "restart", scope.arg, scope.body, scope.counts)
                self.queue.append(replace(scope.start, search=again, counted_by=()))

    def step(self, node):
        """One step of the node's search; false once the node is done with."""
        kind, args = node.search.kind, node.search.args
        if kind == "fail":
            raise Failed
        if kind == "action":
            node.search = args[0](node)
            return True
        if kind == "scope":
            return self.start(node, *args)
        if kind == "pure" and node.scopes:
            return self.succeed(node, node.scopes[-1], args[0])
        if kind == "pure":
            node.consult()
            self.found.append(args[0])
        elif kind == "prune":
            self.stats["pruned"] += 1
            catchers = [scope for scope in node.scopes if scope.kind in ("portfolio", "restart")]
            (catchers or [self])[-1].cut = True
        else:
            node.consult()
            children = []
            for i, (search, decision) in enumerate(args[0]):
                child = replace(node, search=search, depth=node.depth + 1, counted_by=())
                child.discrepancies += i
                child.add(decision)
                children.append(child)
            self.queue += children if self.order == "bfs" else children[::-1]
        self.leave(node, 0)
        return False

    def start(self, node, kind, arg, body, counts=None):
        scope = Scope(kind, arg, replace(node), Counter() if counts is None else counts, body)
        if kind == "restart":
            if not lift(arg).read(node, scope):
                node.search = prune
                return True
            self.stats["restarts"] += counts is not None
        node.scopes += (scope,)
        node.search = body
        return self.enter(node, scope) != "queued"

    def succeed(self, node, scope, value):
        condition = scope.arg[0] if scope.kind == "if" else scope.arg
        if scope.kind == "distinct" or getattr(condition, "counts_solutions", False):
            node.consult()
        scope.counts["solutions"] += 1
        self.leave(node, len(node.scopes) - 1)
        if scope.kind == "bind":
            node.search = scope.arg(value)
        elif scope.kind == "distinct" and value in scope.seen:
            node.search = fail
        scope.seen.append(value)
        return True
