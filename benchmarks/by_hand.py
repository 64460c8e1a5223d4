"""The same searches as plain loops over the same solver, with no combinator.

They use the solver's own fastest selection, copy only for a first child, post a bound only when
it has moved, and drop what `exh_once` abandons without a look. They count nodes as a run does.
"""

from collections.abc import Iterable
from math import inf
from typing import Any

from measure import Sample, Side, timed
from problems import Problem

from mcp import Variable, dfs, primitive, pure


def by_hand(problem: Problem) -> Side:
    loop = {"golomb": _golomb, "radiotherapy": _radiotherapy, "jobshop": _jobshop}[problem.kind]

    def side() -> Sample:
        posted = problem.model >> (
            lambda model: primitive(lambda node: pure((node.consult(), model)))
        )
        state, model = dfs(posted).first().unwrap()
        return timed(lambda: loop(state, model))

    return side


def _picker(state: Any, variables: Iterable[Variable], val: str = "min") -> Any:
    return state.picker([x.index for x in variables], "input_order", val).pick


def _golomb(state: Any, marks: Any) -> tuple[Any, int]:
    pick, length = _picker(state, marks), marks[-1].index
    best, nodes, position = inf, 1, 0
    stack: list[Any] = []
    while True:
        picked = pick(state, position)
        if picked is None:
            best = state.bounds(length)[0]
        else:
            position, first, second = picked
            stack.append((state, second, position, best))
            state = state.copy()
            nodes += 2
            if state.commit(first):
                continue
        state, position = _backtrack(stack, length, best)
        if state is None:
            return best, nodes


def _backtrack(stack: list[Any], objective: int, best: Any) -> tuple[Any, int]:
    while stack:
        state, decision, position, known = stack.pop()
        if (known == best or state.commit((objective, "<=", best - 1))) and state.commit(decision):
            return state, position
    return None, 0


def _first_leaf(state: Any, pick: Any) -> tuple[Any, int]:
    """The first solution of a labelling, or None; and how many choices were made."""
    stack: list[Any] = []
    choices = position = 0
    while state is not None and (picked := pick(state, position)):
        position, first, second = picked
        stack.append((state, second, position, inf))
        state = state.copy()
        choices += 1
        if not state.commit(first):
            state, position = _backtrack(stack, 0, inf)
    return state, choices


def _radiotherapy(state: Any, model: Any) -> tuple[Any, int]:
    pick, shapes = _picker(state, model.counts.values(), "split"), model.shapes.index
    rows = [_picker(state, cover.values(), "max") for cover in model.rows]
    best, nodes, position = inf, 1, 0
    stack: list[Any] = []
    while state is not None:
        if picked := pick(state, position):
            position, first, second = picked
            stack.append((state, second, position, best))
            state = state.copy()
            nodes += 2
            if state.commit(first):
                continue
        else:
            for row in rows:
                state, choices = _first_leaf(state, row)
                nodes += 2 * choices
                if state is None:
                    break
            else:
                best = state.bounds(shapes)[0]
        state, position = _backtrack(stack, shapes, best)
    return best, nodes


def _jobshop(root: Any, model: Any) -> tuple[Any, int]:
    pick, times = _picker(root, model.pair_of), _picker(root, model.start)
    makespan = model.makespan.index
    best: Any = inf
    nodes, allowed = 1, 0
    while True:
        was_cut = False
        stack: list[Any] = [(root.copy(), None, 0, best, allowed)]
        while stack:
            state, decision, position, known, left = stack.pop()
            if known != best and not state.commit((makespan, "<=", best - 1)):
                continue
            while decision is None or state.commit(decision):
                picked = pick(state, position)
                if picked is None:
                    state, choices = _first_leaf(state, times)
                    best, latest = state.bounds(makespan)
                    nodes += 2 * choices + 2 * (best != latest)
                    was_cut |= choices > 0 and left == 0
                    break
                position, decision, second = picked
                nodes += 2
                if left:
                    stack.append((state, second, position, best, left - 1))
                    state = state.copy()
                else:
                    was_cut = True
        nodes += was_cut  # where the limit is raised
        if not was_cut or (best != inf and not root.commit((makespan, "<=", best - 1))):
            return best, nodes
        nodes, allowed = nodes + 1, allowed + 1
