"""Bounds for the variables that a FlatZinc model declares with none.

A solver needs finite domains, and its own propagation would start from a range that we made up. So
this reasons on intervals that may be infinite, and says which variables are still left to a guess.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from itertools import repeat
from math import inf
from typing import Any

from .flatzinc import Applied, Declared, FlatZinc, IntSet

Interval = tuple[Any, Any]  # of integers, or infinite at either end
Facts = Iterator[tuple[Any, Interval]]  # in every solution, the argument is in the interval

DEFAULT_RANGE = 2**31 - 2  # on each side of 0, as in Gecode
WIDE_RANGE = 2**63 - 1  # MiniZinc's own, for a model that holds numbers beyond the default range
_MOST_BITS = 256  # a larger bound is of no use
_MOST_REVISITS = 8  # for each variable: `x < y` and `y < x` would tighten each other for ever


def give_bounds(flatzinc: FlatZinc) -> str | None:
    """Give every variable a domain. Returns a warning if that may have lost solutions."""
    if not (unbounded := [x for x in flatzinc.variables if x.domain is None]):
        return None
    inference = _Inference(flatzinc.constraints, unbounded)
    inference.run()
    guessed = [x for x in unbounded if inf in map(abs, inference.of(x))]
    largest = 0
    if guessed:
        arguments = (a for call in flatzinc.constraints for a in _arguments(call))
        largest = max(
            (abs(e) for a in arguments for e in inference.of(a) if abs(e) < inf), default=0
        )
    reach = DEFAULT_RANGE if largest <= DEFAULT_RANGE else max(WIDE_RANGE, largest)
    for x in unbounded:
        lo, hi = inference.of(x)
        lo, hi = -reach if lo == -inf else lo, reach if hi == inf else hi
        x.domain = ((lo, hi),) if lo <= hi else ()
    if not guessed or inference.has_failed:
        return None
    name = min(guessed, key=lambda x: x.is_introduced).name
    return f"{name} has no bounds, so only values within {reach:,} of 0 are tried"


class _Inference:
    def __init__(self, constraints: list[Applied], unbounded: list[Declared]) -> None:
        self.known: dict[Declared, Interval] = dict.fromkeys(unbounded, (-inf, inf))
        self.has_failed = False
        # What holds if a Boolean is true.
        self.meanings: dict[Any, Applied] = {
            call.args[-1]: Applied(call.name.rpartition("_")[0], call.args[:-1])
            for call in constraints
            if call.name.endswith(("_reif", "_imp"))
        }
        self.constraints = constraints
        self.readers: dict[Declared, list[int]] = defaultdict(list)
        for place, call in enumerate(constraints):
            for part in self.alternatives(call) or [call]:
                for x in self.known.keys() & _arguments(part):
                    self.readers[x].append(place)

    def run(self) -> None:
        queued = {place for places in self.readers.values() for place in places}
        queue = deque(sorted(queued))
        revisits: dict[Declared, int] = defaultdict(int)
        while queue:
            queued.remove(place := queue.popleft())
            for x, (lo, hi) in self.facts(self.constraints[place]):
                if (old := self.known.get(x)) is None:
                    continue
                lo = max(lo, old[0]) if abs(lo) < 2**_MOST_BITS else old[0]
                hi = min(hi, old[1]) if abs(hi) < 2**_MOST_BITS else old[1]
                self.known[x] = lo, hi
                if lo > hi:
                    self.has_failed = True
                    return
                if (lo, hi) != old and revisits[x] < _MOST_REVISITS:
                    revisits[x] += 1
                    queue += sorted(set(self.readers[x]) - queued)
                    queued.update(self.readers[x])

    def of(self, x: Any) -> Interval:
        if isinstance(x, Declared) and x.domain is None:
            return self.known[x]
        if isinstance(x, Declared | IntSet):
            pieces = x.domain if isinstance(x, Declared) else x.ranges
            return (pieces[0][0], pieces[-1][1]) if pieces else (0, 0)  # then nothing is a solution
        return int(x), int(x)

    def alternatives(self, call: Applied) -> list[Applied]:
        """Constraints of which one must hold, if the call is a disjunction of them."""
        match call.name, call.args:
            case ("bool_clause", [bs, []]) | ("array_bool_or", [bs] | [bs, True]):
                if all(b in self.meanings for b in bs):
                    return [self.meanings[b] for b in bs]
        return []

    def facts(self, call: Applied) -> Facts:
        if not (alternatives := self.alternatives(call)):
            yield from self.direct_facts(call)
            return
        cases = [dict(self.direct_facts(alternative)) for alternative in alternatives]
        for x in cases[0]:
            yield x, _hull(case.get(x, (-inf, inf)) for case in cases)

    def direct_facts(self, call: Applied) -> Facts:
        of = self.of
        match call.name, call.args:
            case "int_lin_eq" | "int_lin_le" | "int_lin_lt" | "bool_lin_eq", [factors, xs, c]:
                if len(factors) == len(xs):
                    yield from self.linear([*factors, -1], [*xs, c], call.name[-2:])
            case "int_eq" | "int_le" | "int_lt", xs:
                yield from self.linear([1, -1], xs, call.name[-2:])
            case "bool2int", xs:
                yield from self.linear([1, -1], xs, "eq")
            case "int_plus", xs:
                yield from self.linear([1, 1, -1], xs, "eq")
            case "set_in", [x, members]:
                yield x, of(members)
            case "int_abs", [x, result]:
                yield result, (0, _magnitude(of(x)))
                yield x, _around_zero(_magnitude(of(result)))
            case "int_times", [x, y, result]:
                yield result, _product(of(x), of(y))
                if not of(result)[0] <= 0 <= of(result)[1]:
                    yield from ((factor, _around_zero(_magnitude(of(result)))) for factor in (x, y))
            case "int_div", [x, _, result]:
                yield result, _around_zero(_magnitude(of(x)))
            case "int_mod", [x, y, result]:
                yield result, _around_zero(min(_magnitude(of(x)), _magnitude(of(y))))
            case "int_pow" | "int_pow_fixed", [x, y, result]:
                base, exponent = max(_magnitude(of(x)), 1), max(of(y)[1], 1)
                most = base**exponent if exponent <= _MOST_BITS else 1 if base == 1 else inf
                yield result, (0 if of(x)[0] >= 0 else -most, most)
            case ("int_min" | "int_max", [*xs, result]) | (
                "array_int_minimum" | "array_int_maximum",
                [result, [_, *_] as xs],
            ):
                best = min if "min" in call.name else max
                yield result, (best(of(x)[0] for x in xs), best(of(x)[1] for x in xs))
                side = (of(result)[0], inf) if best is min else (-inf, of(result)[1])
                yield from ((x, side) for x in xs)
            case name, [index, [_, *_] as xs, result] if name.endswith("_element"):
                yield index, (1, len(xs))
                yield result, _hull(map(of, xs))
            case ("fzn_count_eq", [xs, _, result]) | ("fzn_among" | "fzn_nvalue", [result, xs, *_]):
                yield result, (0, len(xs))
            case "fzn_global_cardinality", [xs, _, counts]:
                yield from ((n, (0, len(xs))) for n in counts)
            case "fzn_member_int", [[_, *_] as xs, y]:
                yield y, _hull(map(of, xs))
            case "fzn_sort", [[_, *_] as xs, [_, *_] as ys]:
                for these, those in (xs, ys), (ys, xs):
                    yield from zip(these, repeat(_hull(map(of, those))))
            case "mcp_arg_max" | "mcp_arg_min", [xs, first, place]:
                yield place, (first, first + len(xs) - 1)
            case "mcp_bin_packing", [loads, first, bins, sizes]:
                yield from zip(loads, repeat((0, sum(sizes))))
                yield from zip(bins, repeat((first, first + len(loads) - 1)))
            case "mcp_regular", [xs, symbols, *_]:
                yield from ((x, (1, symbols)) for x in xs)
            case "mcp_table", [xs, [_, *_] as cells]:
                column = min(cells), max(cells)
                yield from ((x, column) for x in xs)
            case "mcp_circuit" | "mcp_subcircuit", [xs, first]:
                yield from ((x, (first, first + len(xs) - 1)) for x in xs)
            case "mcp_inverse", [f, f_first, g, g_first]:
                yield from ((x, (g_first, g_first + len(g) - 1)) for x in f)
                yield from ((x, (f_first, f_first + len(f) - 1)) for x in g)

    def linear(self, factors: list[int], xs: list[Any], relation: str) -> Facts:
        """From a weighted sum that is at most, below or equal to 0."""
        found: dict[Any, Interval] = {}
        for sign in (1, -1) if relation == "eq" else (1,):
            terms = [(sign * a, x) for a, x in zip(factors, xs, strict=True) if a]
            least = [a * self.of(x)[a < 0] for a, x in terms]
            finite = [value for value in least if value != -inf]
            slack = -sum(finite) - (relation == "lt")
            for (a, x), own in zip(terms, least, strict=True):
                if len(least) - len(finite) == (own == -inf):  # the other terms are all bounded
                    most = (slack if own == -inf else slack + own) // abs(a)
                    lo, hi = found.get(x, (-inf, inf))
                    found[x] = (lo, min(hi, most)) if a > 0 else (max(lo, -most), hi)
        yield from found.items()


def _arguments(call: Applied) -> list[Any]:
    return [x for arg in call.args for x in (arg if isinstance(arg, list) else [arg])]


def _hull(intervals: Iterable[Interval]) -> Interval:
    lows, highs = zip(*intervals, strict=True)
    return min(lows), max(highs)


def _magnitude(interval: Interval) -> Any:
    return max(map(abs, interval))


def _around_zero(magnitude: Any) -> Interval:
    return -magnitude, magnitude


def _product(a: Interval, b: Interval) -> Interval:
    corners = [x * y if x and y else 0 for x in a for y in b]  # 0 * inf is 0 here
    return min(corners), max(corners)
