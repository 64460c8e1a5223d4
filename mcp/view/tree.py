"""The tree as it is drawn: the run's nodes, and a box above the phases of each combinator."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from .recorder import Recorder
from .recording import Seen

_MOST_UNEXPLORED_SIBLINGS = 20


@dataclass(eq=False)
class Round:
    """One round of a loop that is in no other."""

    combinator: str
    number: int
    settings: str


@dataclass(eq=False)
class Shape:
    kind: str  # that of its node, or: best, phases, more
    label: str  # on the edge that leads to it
    turn: str  # what it adds to the name of its parent
    text: str
    born: int
    parent: Shape | None
    round: Round | None
    node: Seen | None = None
    children: list[Shape] = field(default_factory=list)
    size: int = 1
    holds: frozenset[str] = frozenset()  # the kinds in its subtree


class _Edge(NamedTuple):
    """It leads to a node, or to the next of the boxes above that node."""

    node: Seen
    boxed: int  # how many of the phases that start at the node have been dealt with
    label: str
    turn: str
    round: Round | None = None


def arrange(recorder: Recorder) -> list[Shape]:
    """All the shapes, each before its children."""
    shapes: list[Shape] = []
    todo: list[tuple[_Edge, Shape | None]] = [(_Edge(recorder.root, 0, "", ""), None)]
    while todo:
        (node, boxed, label, turn, within), parent = todo.pop()
        within = (parent and parent.round) or within
        while boxed < len(node.phases) and not node.phases[boxed].copies:
            boxed += 1
        if boxed < len(node.phases):
            shape = Shape("phases", label, turn, node.phases[boxed].name, node.born, parent, within)
            below = list(_phases(node, boxed))
        else:
            kind = "best" if node is recorder.best else node.kind
            text = node.value if node.objective is None else f"{node.value}: {node.objective}"
            shape = Shape(kind, label, turn, text, node.born, parent, within, node)
            below = [_Edge(child, 0, child.label, child.turn) for child in _abridged(node.children)]
        shapes.append(shape)
        if parent:
            parent.children.append(shape)
        todo += [(edge, shape) for edge in reversed(below)]
    for shape in reversed(shapes):
        shape.size += sum(child.size for child in shape.children)
        shape.holds = frozenset([shape.kind]).union(*(child.holds for child in shape.children))
    return shapes


def _phases(node: Seen, position: int) -> Iterator[_Edge]:
    """The edges below a box. What a loop itself does after a round stands beside that round."""
    phases = node.phases[position]
    starts = [(node, position + 1, "")] + [
        (copy, 0, turn) for copy, turn in _copies(node, position)
    ]
    for number, (root, first, turn) in enumerate(starts, 1):
        if not phases.is_loop:
            yield _Edge(root, first, f"phase {number}", turn)
            continue
        within = Round(phases.name, number, "".join(phases.settings[number - 1 : number]))
        end = first
        while end < len(root.phases) and root.phases[end].is_inner and not root.phases[end].is_loop:
            end += 1
        yield _Edge(root, end, f"round {number}", turn, within)
        for inner in reversed(range(first, end)):
            for copy, inner_turn in _copies(root, inner):
                yield _Edge(copy, 0, "then", turn + inner_turn, within)


def _copies(node: Seen, position: int) -> Iterator[tuple[Seen, str]]:
    """The roots of later phases. `#1#2` is the second inner phase in the first outer one."""
    for number, copy in enumerate(node.phases[position].copies, 2):
        yield copy, "#1" * position + f"#{number}"


def _abridged(children: list[Seen]) -> list[Seen]:
    """A choice can have millions of children that were never visited: one shape stands for most."""
    hidden = [child for child in children if not child.was_visited][_MOST_UNEXPLORED_SIBLINGS:]
    if len(hidden) < 2:
        return children
    left_out = set(hidden)
    rest = Seen(children[0].born, "more", value=f"{len(hidden):,} more")
    return [child for child in children if child not in left_out] + [rest]
