"""Labelling a schedule: decide the order of its tasks, and let the times follow from that."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from ..combinator import combinator
from ..context import Context, primitive
from ..expressions.arguments import Terms
from ..expressions.flat import Flat
from ..expressions.terms import TermLike, Variable
from ..heuristics.choices import prefer
from ..heuristics.resources import Resource
from ..monad import Search, pure
from ..primitives.base_search import base_search
from ..transformers.post import post
from .free_search import free_search
from .overloads import Hint, mend_overloads
from .warm_start import HINTED

Values = tuple[Any, ...]

_ORDERED = "ordered_tasks"
"""The key of a branch note: the indices of starts whose order among each other has been posted."""


@combinator
def order_tasks(starts: Iterable[TermLike]) -> Search[Values]:
    """Label the start times of a schedule, and yield their values as `base_search` does.

    It reads each `no_overlap` and `cumulative` over them. It settles which tasks are present, and
    their durations and demands; then the order of those that might clash; and then it starts all
    as early as they can. Later starts come on backtracking, so no solution is lost. It follows the
    hint of a `warm_start`. A solver that has a search of its own uses that instead.

    >>> from mcp import dfs, int_vars, no_overlap
    >>> def search(starts):
    ...     return post(no_overlap(starts, [2, 1])) >> order_tasks(starts)
    >>> list(dfs(int_vars(2, 0, 2) >> search))
    [(1, 0), (2, 0), (2, 1), (0, 2)]
    """
    given = Terms(starts, "order_tasks")

    def begin(node: Context) -> Search[Values]:
        resources = Resource.all_over(node, given.items, "order_tasks")
        if node.capabilities.has_own_search or not node.capabilities.takes_any_constraint:
            choices = {x.index: x for resource in resources for x in resource.choices}
            labelled = free_search([*given.items, *choices.values()])
            return labelled.map(lambda values: values[: len(given.items)])
        hint = node.branch_notes.get(HINTED) or {}
        times = primitive(partial(_earliest_first, tuple(node.variables_for(given.items)), hint))
        ordered = primitive(partial(_order_rivals, resources, hint))
        mended = primitive(partial(mend_overloads, resources, hint))
        has_choices = any(resource.choices for resource in resources)
        settled = _settle_choices(resources, hint, node) if has_choices else pure(None)
        return settled >> ordered >> mended >> times

    search = primitive(begin, labels=given.items)
    return search if given.is_flat else search.map(given.shaped)


def _settle_choices(resources: Sequence[Resource], hint: Hint, node: Context) -> Search[Any]:
    """Hinted tasks are tried as present first, and then short ones. Sizes begin at their least."""
    ranks: dict[Variable, tuple[int, float]] = {}
    for resource in resources:
        for present, duration in zip(resource.present, resource.durations, strict=True):
            if isinstance(present, Variable) and present.size > 1:
                least = duration.lb if isinstance(duration, Variable) else duration
                wish = {1: 0, None: 1, 0: 2}[hint.get(present)]
                ranks[present] = wish, least * (1 + node.random.random())
    sizes = [x for r in resources for x in r.choices if x not in ranks and x.size > 1]
    optional = sorted(ranks, key=ranks.__getitem__)
    return base_search(optional, val="max") >> base_search(sizes)


class _Rivals(NamedTuple):
    """Two tasks that cannot run together, by the indices of their starts."""

    first: int
    second: int
    lag: int  # the least time from the first's start to the second's, in this order
    reverse_lag: int | None  # the same for the other order, or None if there is no room for that


def _order_rivals(resources: Sequence[Resource], hint: Hint, node: Context) -> Search[Any]:
    """Label a Boolean for each pair of rivals whose order is open."""
    ordered = node.branch_notes.get(_ORDERED, ())
    pairs = dict.fromkeys(pair for r in resources for pair in _rivals(r, hint, ordered, node))
    forced = [pair for pair in pairs if pair.reverse_lag is None]
    undecided = [(x, y, lag, reverse) for x, y, lag, reverse in pairs if reverse is not None]
    in_order = node.new_variables(0, 1, bool, [None] * len(undecided))
    # A round of `lns` has hundreds of pairs, and to build expressions would take most of its time.
    flats = [Flat("int_lin_le", ((1, -1), (x, y), -lag)) for x, y, lag, _ in forced]
    for b, (x, y, lag, reverse_lag) in zip(in_order, undecided, strict=True):
        # Just if `b`: x + lag <= y. And just if not `b`: y + reverse_lag <= x.
        flats.append(Flat("int_lin_le_reif", ((1, -1), (x, y), -lag, b.index)))
        flats.append(Flat("int_lin_le_reif", ((1, -1), (x, y), reverse_lag - 1, b.index)))
    node.post_flats(flats)
    return base_search(in_order, "dom_w_deg", "max", last_conflict=True)


def _rivals(
    resource: Resource, hint: Hint, ordered: Collection[int], node: Context
) -> Iterator[_Rivals]:
    """Those that might still clash. Each pair is in the hinted order, or else the roomier one."""
    durations, demands, capacity = resource.with_values(lambda x: x.lb)
    state, starts = node.consult(), resource.starts
    windows = {i: state.bounds(x.index) for i, x in enumerate(starts) if demands[i]}

    def middle(i: int) -> int:
        return durations[i] + (2 * hint[starts[i]] if starts[i] in hint else sum(windows[i]))

    tasks = [(i, starts[i].index, *windows[i]) for i in sorted(windows, key=middle)]
    loose: list[tuple[int, int, int, int]] = []  # of the tasks so far, those that are not ordered
    for place, (j, y, first_y, last_y) in enumerate(tasks):
        node.poll()
        for i, x, first_x, last_x in loose if y in ordered else tasks[:place]:
            if demands[i] + demands[j] <= capacity or x == y:
                continue
            lag, reverse = durations[i] + resource.setup(i, j), durations[j] + resource.setup(j, i)
            if last_x + lag <= first_y or last_y + reverse <= first_x:
                continue
            if first_y + reverse > last_x:
                yield _Rivals(x, y, lag, None)
            elif first_x + lag > last_y:
                yield _Rivals(y, x, reverse, None)
            else:
                yield _Rivals(x, y, lag, reverse)
        if y not in ordered:
            loose.append(tasks[place])


def _earliest_first(starts: tuple[Variable, ...], hint: Hint, node: Context) -> Search[Values]:
    """All at their earliest, and then every other way.

    Where delay cannot pay, an optimiser's bound refutes all the other ways in one node.
    """
    state = node.consult()
    earliest = tuple(state.bounds(x.index)[0] for x in starts)

    def at_once(node: Context) -> Search[Values]:
        node.post_values(starts, earliest)
        node.consult()
        return pure(earliest)

    def later(node: Context) -> Search[Values]:
        node.consult()  # which mostly fails, before the sum is built
        val = prefer([hint.get(x) for x in starts], "split")
        return post(sum(starts) > sum(earliest)) >> base_search(starts, "dom_w_deg", val)

    is_fixed = all(state.size(x.index) == 1 for x in starts)
    return pure(earliest) if is_fixed else primitive(at_once) | primitive(later)
