"""No-goods from restarts (Lecoutre, Saïs, Tabary and Vidal, 2007).

When a round is cut, the paths to its pruned nodes are all that is still open. Each child beside
those paths has been searched to the end, so later rounds may forbid it. A subtree is forbidden only
if constraints on the variables describe the path to it.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from ..context import Context, primitive
from ..expressions.functions import all_of, any_of, not_, ub
from ..expressions.terms import Constraint
from ..monad import Search, fail
from ..protocol import PRUNED, Declaration, Node, Status, Stop, Transformer
from ..transformers.ifthenelse import ifthenelse
from ..transformers.post import post


class Path:
    """The way to a node: to its parent, and then to that child of the parent's branching.

    It ends at the first branching that has no decisions, and stands for all the nodes below.
    """

    __slots__ = ("parent", "decisions", "index")

    def __init__(
        self, parent: Path | None, decisions: Sequence[Constraint] | None, index: int
    ) -> None:
        self.parent, self.decisions, self.index = parent, decisions, index


ROOT = Path(None, (), 0)

Paths: TypeAlias = "tuple[Path, Paths] | None"
"""The latest path and the earlier ones: a list that grows without being copied."""

_NOT_RECORDED = (
    "a restart with nogoods=True cannot record all that its round has searched, so solutions may "
    "come again. It records nothing below a choice such as `|`, a variable or a `let` made inside "
    "it (put bab around the restart), or a transformer that has a record and does not declare "
    "keeps_tree"
)


@dataclass(frozen=True, eq=False)
class NoGoods(Transformer[Paths, Path]):
    """Its record is the paths of the pruned nodes."""

    following: Search[Any]
    exits = (PRUNED,)
    root_local = ROOT

    def init(self, path: Path, node: Node, index: int) -> Path:
        return path if path.decisions is None else Path(path, node.decisions(), index)

    def exit(self, pruned: Paths, node: Node, status: Status, value: None) -> Stop[Paths]:
        return Stop((node.local, pruned))

    def end(self, pruned: Paths) -> Search[Any] | None:
        if pruned is None:
            return None
        paths = list(_each_of(pruned))
        learned = all_of(_nogoods(paths))

        def step(node: Context) -> Search[Any]:
            if any(path.decisions is None for path in paths):
                node.perform(warnings.warn, RuntimeWarning(_NOT_RECORDED))
            if node.consult().has_relaxation:  # which cannot take a disjunction: so test it
                return ifthenelse(ub(learned) > 0, self.following, fail)
            return post(learned) >> self.following

        return primitive(step)

    def declare(self) -> Declaration:
        return Declaration(follows_decisions=True)


def restart_with_nogoods(limited: Search[Any], advance: Search[None]) -> Search[Any]:
    """Each round starts below the no-goods of the one before, so each is posted only once."""

    def again(node: Context) -> Search[Any]:
        node.count_restart()
        return first

    first: Search[Any] = NoGoods(advance >> primitive(again))(limited)
    return first


def _each_of(paths: Paths) -> Iterator[Path]:
    while paths is not None:
        path, paths = paths
        yield path


def _nogoods(pruned: Sequence[Path]) -> Iterator[Constraint]:
    open_children: dict[Path, list[Path]] = {}
    for path in pruned:
        open_children.setdefault(path, []).append(Path(path, None, 0))  # all below it is open
    for path in list(open_children):
        while path.parent is not None:
            is_known = path.parent in open_children
            open_children.setdefault(path.parent, []).append(path)
            if is_known:
                break
            path = path.parent

    # Each entry has the negations of the decisions on the way to it.
    stack: list[tuple[Path, tuple[Constraint, ...]]] = [(ROOT, ())]
    while stack:
        path, elsewhere = stack.pop()
        children = open_children[path]
        decisions = children[0].decisions
        # The phases of one node may each branch there, and each in its own way.
        if decisions is None or any(child.decisions is not decisions for child in children):
            continue
        still_open = {child.index for child in children}
        for index, decision in enumerate(decisions):
            if index not in still_open:
                yield any_of([*elsewhere, not_(decision)])
        # The only open child of a branching is implied by the no-goods of its siblings.
        for child in children:
            own = () if len(children) == 1 else (not_(decisions[child.index]),)
            stack.append((child, elsewhere + own))
