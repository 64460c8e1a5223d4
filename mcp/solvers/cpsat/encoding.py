"""Flat constraints in CP-SAT's language: its `CpModelProto`, by way of the text format.

Each layer is written once, and a model is the layers' parts, joined.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import starmap
from typing import Any, NamedTuple

from ...errors import Unsupported
from ...expressions import ranges as sets
from ...expressions.ranges import Ranges
from ...support.polling import Poll, polled
from ..exclusions import Row, extensible
from .layers import Interval, Layer
from .library import helper
from .magnitudes import Magnitudes, of_global, span

LARGEST = 2**53  # CP-SAT takes sums up to 2**62, but near that it has proved false optima
_LEAST, _MOST = -(2**63), 2**63 - 1  # in a domain, these stand for no bound

Indices = Sequence[int]


class Part(NamedTuple):
    """One layer's share of a model. The counts include the layers before it."""

    proto: Any
    columns: dict[int, int]  # CP-SAT's number for each variable: some of its own lie in between
    bounds: dict[int, Interval]
    variables: int
    all_columns: int
    constraints: int
    magnitudes: Magnitudes
    true_literals: Sequence[int] = ()  # of this layer alone, and not in its proto


def model_of(top: Layer, poll: Poll) -> tuple[Any, Writer]:
    """A new model, and a writer for what is to be added to it."""
    parts = [Part(None, {}, {}, 0, 0, 1, Magnitudes())]  # constraint 0 is for the true literals
    for layer in top.chain():
        if layer.encoded is None:
            writer = Writer(parts[-1], poll)
            writer.layer(layer)
            layer.encoded = writer.part()
        parts.append(layer.encoded)
    # CP-SAT drops what these satisfy while it reads the rest, which is quicker than its presolve.
    literals = [literal for part in parts for literal in part.true_literals]
    model = helper.CpModelProto()
    model.merge_text_format(f"constraints{{bool_and{{literals:{literals}}}}}")
    for part in parts[1:]:
        model.merge_from(part.proto)
    return model, Writer(parts[-1], poll)


class Writer:
    """Its methods for flat constraints have their names, and take our variables."""

    def __init__(self, before: Part, poll: Poll) -> None:
        self.poll = poll
        self.lines: list[str] = []
        self.true_literals: list[int] = []
        self.columns, self.bounds, self.variables, self.all_columns, self.constraints = before[1:6]
        self.magnitudes = before.magnitudes

    def part(self) -> Part:
        proto = helper.CpModelProto()
        for start in range(0, len(self.lines), 1000):
            if self.poll is not None:
                self.poll()
            if not proto.merge_text_format("\n".join(self.lines[start : start + 1000])):
                raise Unsupported("CP-SAT cannot read the model: is a number not an integer?")
        counts = self.variables, self.all_columns, self.constraints
        return Part(proto, self.columns, self.bounds, *counts, self.magnitudes, self.true_literals)

    def layer(self, layer: Layer) -> None:
        if layer.variables:
            self.columns = extensible(self.columns, self.variables)
            self.bounds = extensible(self.bounds, self.variables)
        for bounds in polled(layer.variables, self.poll):
            self.columns[self.variables], self.bounds[self.variables] = self.fresh(*bounds), bounds
            self.variables += 1
        widest = max(starmap(span, set(layer.variables)), default=0)
        self.magnitudes = self.magnitudes.including(widest)
        for flat in polled(layer.flats, self.poll):
            _WRITERS[flat.name](self, *flat.args)
            if not flat.name.startswith(("int_lin", "bool_clause", "set_in", "fixed")):
                self.magnitudes = self.magnitudes.including(*of_global(flat, self.span_of))
        if layer.solution:
            self.fixed(layer.solution.variables, layer.solution.row)

    def span_of(self, x: int) -> int:
        return span(*self.bounds[x])

    def objective(self, cost: Mapping[int, int]) -> None:
        self.lines.append(f"objective{{vars:{self.listed(list(cost))} coeffs:{[*cost.values()]}}}")
        reach = sum(abs(weight) * self.span_of(x) for x, weight in cost.items())
        self.magnitudes = self.magnitudes.including(reach)

    def hint(self, values: Mapping[int, int]) -> None:
        fields = f"vars:{self.listed(list(values))} values:{[*values.values()]}"
        self.lines.append(f"solution_hint{{{fields}}}")

    # The pieces of the format

    def fresh(self, lo: int, hi: int) -> int:
        self.lines.append(f"variables{{domain:[{lo},{hi}]}}")
        self.all_columns += 1
        return self.all_columns - 1

    def add(self, kind: str, fields: str, only_if: int | None = None) -> int:
        condition = "" if only_if is None else f"enforcement_literal:{only_if} "
        self.lines.append(f"constraints{{{condition}{kind}{{{fields}}}}}")
        self.constraints += 1
        return self.constraints - 1

    def listed(self, xs: Indices) -> str:
        return _list([self.columns[x] for x in xs])

    def term(self, x: int, offset: int = 0, sign: int = 1) -> str:
        lo, hi = self.bounds[x]
        if lo == hi:
            return _number(sign * lo + offset)
        return f"{{vars:{self.columns[x]} coeffs:{sign} offset:{offset}}}"

    def terms(self, xs: Indices, sign: int = 1) -> str:
        return _list([self.term(x, 0, sign) for x in xs])

    def within(self, weights: Indices, xs: Indices, allowed: Ranges, only_if: int | None) -> None:
        self.sum_in(weights, xs, ",".join([f"{lo},{hi}" for lo, hi in allowed]), only_if)

    def sum_in(self, weights: Indices, xs: Indices, domain: str, only_if: int | None) -> None:
        reach, spread, columns = 0, 0, []
        for weight, x in zip(weights, xs, strict=True):
            lo, hi = self.bounds[x]
            reach += abs(weight) * (hi if hi > -lo else -lo)
            spread += abs(weight) * (hi - lo)
            columns.append(self.columns[x])
        if reach > LARGEST:
            raise out_of_range(f"a sum that can reach {reach:,}")
        reach, factor = max(reach, spread), max(map(abs, weights), default=1)
        if reach > self.magnitudes.reach or factor > self.magnitudes.factor:
            self.magnitudes = self.magnitudes.including(reach, factor)
        self.add("linear", f"vars:{columns} coeffs:{list(weights)} domain:[{domain}]", only_if)

    def reified(self, weights: Indices, xs: Indices, allowed: Ranges, literal: int) -> None:
        self.within(weights, xs, allowed, literal)
        self.within(weights, xs, sets.complement(allowed, _LEAST, _MOST), ~literal)

    # Arithmetic and logic

    def linear(
        self, weights: Indices, xs: Indices, c: int, switch: int | None = None, *, relation: str
    ) -> None:
        allowed: Ranges = ((_LEAST if relation == "le" else c, c),)
        if relation == "ne":
            allowed = sets.complement(allowed, _LEAST, _MOST)
        if switch is None:
            self.within(weights, xs, allowed, None)
        else:
            self.reified(weights, xs, allowed, self.columns[switch])

    def int_lin_le(self, weights: Indices, xs: Indices, c: int) -> None:
        self.sum_in(weights, xs, f"{_LEAST},{c}", None)  # the commonest, so in the fewest steps

    def int_lin_le_if(self, weights: Indices, xs: Indices, c: int, switch: int, on: int) -> None:
        literal = self.columns[switch]
        self.within(weights, xs, ((_LEAST, c),), literal if on else ~literal)

    def bool_clause(self, positive: Indices, negative: Indices) -> None:
        literals = [self.columns[x] for x in positive] + [~self.columns[x] for x in negative]
        self.add("bool_or", f"literals:{_list(literals)}")

    def fixed(self, xs: Indices, values: Indices) -> None:
        for x, value in zip(polled(xs, self.poll), values, strict=True):
            if self.bounds[x] == (0, 1):
                self.true_literals.append(self.columns[x] if value else ~self.columns[x])
            else:
                self.set_in(x, ((value, value),))

    def set_in(self, x: int, allowed: Ranges) -> None:
        self.within((1,), (x,), allowed, None)

    def set_in_reif(self, x: int, allowed: Ranges, switch: int) -> None:
        self.reified((1,), (x,), allowed, self.columns[switch])

    def int_times(self, x: int, y: int, z: int) -> None:
        self.add("int_prod", f"target:{self.term(z)} exprs:{self.terms((x, y))}")

    def int_abs(self, x: int, z: int) -> None:
        self.add("lin_max", f"target:{self.term(z)} exprs:[{self.term(x)},{self.term(x, 0, -1)}]")

    def array_int_maximum(self, z: int, xs: Indices, sign: int = 1) -> None:
        self.add("lin_max", f"target:{self.term(z, 0, sign)} exprs:{self.terms(xs, sign)}")

    def array_int_minimum(self, z: int, xs: Indices) -> None:
        self.array_int_maximum(z, xs, -1)

    def element(self, index: int, items: str, z: int) -> None:
        ends = f"linear_index:{self.term(index)} linear_target:{self.term(z)}"
        self.add("element", f"{ends} exprs:{items}")

    def array_int_element(self, index: int, items: Indices, z: int) -> None:
        self.element(index, _list(map(_number, items)), z)

    def array_var_int_element(self, index: int, items: Indices, z: int) -> None:
        self.element(index, self.terms(items), z)

    # Lists

    def all_different(self, xs: Indices, offsets: Indices) -> None:
        self.add("all_diff", f"exprs:{_list(map(self.term, xs, offsets))}")

    def table_int(self, xs: Indices, rows: Sequence[Row], negated: bool = False) -> None:
        values = _list([value for row in polled(rows, self.poll) for value in row])
        self.add("table", f"exprs:{self.terms(xs)} values:{values} negated:{negated}")

    def regular(self, xs: Indices, steps: Sequence[Row], accepting: Indices) -> None:
        tails, labels, heads = map(_list, zip(*steps, strict=True))
        moves = f"transition_tail:{tails} transition_label:{labels} transition_head:{heads}"
        ends = f"starting_state:0 final_states:{_list(accepting)}"
        self.add("automaton", f"{moves} {ends} exprs:{self.terms(xs)}")

    def circuit(self, successors: Indices, has_loops: bool = False) -> None:
        places, arcs = range(len(successors)), []
        for tail, x in enumerate(successors):
            heads = [head for head in places if has_loops or head != tail] or [tail]
            self.set_in(x, sets.of_values(heads))
            for head in polled(heads, self.poll):
                arcs.append((tail, head, literal := self.fresh(0, 1)))
                self.reified((1,), (x,), ((head, head),), literal)
        tails, ends, literals = map(_list, zip(*arcs, strict=True))
        self.add("circuit", f"tails:{tails} heads:{ends} literals:{literals}")

    def subcircuit(self, successors: Indices) -> None:
        self.circuit(successors, has_loops=True)  # CP-SAT leaves out a place that takes its loop

    def inverse(self, xs: Indices, ys: Indices) -> None:
        for x in (*xs, *ys):
            self.set_in(x, ((0, len(xs) - 1),))
        self.add("inverse", f"f_direct:{self.listed(xs)} f_inverse:{self.listed(ys)}")

    # Scheduling

    def interval(self, start: int, size: int, only_if: int | None = None) -> int:
        fields = f"start:{self.term(start)} size:{_number(size)} end:{self.term(start, size)}"
        return self.add("interval", fields, only_if)

    def optional_interval(self, start: int, size: int, present: int) -> int:
        only_if = None if self.bounds[present] == (1, 1) else self.columns[present]
        (earliest, latest), (shortest, longest) = self.bounds[start], self.bounds[size]
        if shortest == longest:
            return self.interval(start, shortest, only_if)
        end = self.fresh(earliest + shortest, latest + longest)
        columns = _list([self.columns[start], self.columns[size], end])
        self.add("linear", f"vars:{columns} coeffs:[1,1,-1] domain:[0,0]")
        fields = f"start:{self.term(start)} size:{self.term(size)} end:{{vars:{end} coeffs:1}}"
        return self.add("interval", fields, only_if)

    def intervals(self, starts: Indices, sizes: Indices, present: Indices | None) -> str:
        if present is None:
            return _list(map(self.interval, starts, sizes))
        return _list(map(self.optional_interval, starts, sizes, present))

    def disjunctive(self, starts: Indices, sizes: Indices, present: Indices | None = None) -> None:
        self.add("no_overlap", f"intervals:{self.intervals(starts, sizes, present)}")

    def resource(self, intervals: str, demands: str, capacity: int) -> None:
        self.set_in(capacity, ((0, _MOST),))
        fields = f"capacity:{self.term(capacity)} intervals:{intervals} demands:{demands}"
        self.add("cumulative", fields)

    def cumulative(self, starts: Indices, sizes: Indices, demands: Indices, capacity: int) -> None:
        self.resource(self.intervals(starts, sizes, None), _list(map(_number, demands)), capacity)

    def cumulative_optional(
        self, starts: Indices, sizes: Indices, demands: Indices, present: Indices, capacity: int
    ) -> None:
        self.resource(self.intervals(starts, sizes, present), self.terms(demands), capacity)

    def no_overlap_2d(
        self, xs: Indices, ys: Indices, widths: Indices, heights: Indices, present: Indices
    ) -> None:
        across, up = self.intervals(xs, widths, present), self.intervals(ys, heights, present)
        self.add("no_overlap_2d", f"x_intervals:{across} y_intervals:{up}")


def out_of_range(what: str) -> Unsupported:
    return Unsupported(
        f"the cpsat solver takes numbers within ±2**53, not {what}: "
        'give the variables tighter bounds, or use solver="fd"'
    )


def _list(items: Iterable[object]) -> str:
    return f"[{','.join(map(str, items))}]"


def _number(value: int) -> str:
    return f"{{offset:{value}}}"


_WRITERS: dict[str, Callable[..., None]] = {
    **{
        f"int_lin_{relation}{end}": partial(Writer.linear, relation=relation)
        for relation in ("le", "eq", "ne")
        for end in ("", "_reif")
    },
    **{f"all_different_{kind}": Writer.all_different for kind in ("int", "bounds", "domain")},
    "disjunctive_optional": Writer.disjunctive,
    **vars(Writer),
}
