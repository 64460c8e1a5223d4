"""The tree as it is drawn: the run's nodes, and a box above the phases of each combinator."""

from __future__ import annotations

from dataclasses import dataclass, field

from .recorder import Recorder, Seen

_MOST_UNEXPLORED_SIBLINGS = 20


@dataclass(eq=False)
class Shape:
    kind: str  # that of its node, or: best, phases, more
    label: str  # on the edge that leads to it
    text: str
    born: int
    parent: Shape | None
    node: Seen | None = None
    children: list[Shape] = field(default_factory=list)
    size: int = 1
    holds: frozenset[str] = frozenset()  # the kinds in its subtree


def arrange(recorder: Recorder) -> list[Shape]:
    """All the shapes, each before its children."""
    solutions = [
        s.node for s in recorder.steps if s.outcome == "solution" and s.node.objective is not None
    ]
    best = (max if recorder.is_maximizing else min)(
        solutions, key=lambda s: s.objective, default=None
    )
    shapes: list[Shape] = []
    # Each entry: a node, how many of its phases have their box, its edge's label, its parent.
    todo: list[tuple[Seen, int, str, Shape | None]] = [(recorder.root, 0, "", None)]
    while todo:
        node, boxed, label, parent = todo.pop()
        while boxed < len(node.phases) and not node.phases[boxed].copies:
            boxed += 1
        if boxed < len(node.phases):
            phases = node.phases[boxed]
            shape = Shape("phases", label, phases.name, node.born, parent)
            word = "round" if phases.is_loop else "phase"
            below = [(node, boxed + 1, f"{word} 1")]
            below += [(copy, 0, f"{word} {n}") for n, copy in enumerate(phases.copies, 2)]
        else:
            kind = "best" if node is best else node.kind
            text = node.value if node.objective is None else f"{node.value}: {node.objective}"
            shape = Shape(kind, label, text, node.born, parent, node)
            below = [(child, 0, child.label) for child in _abridged(node.children)]
        shapes.append(shape)
        if parent:
            parent.children.append(shape)
        todo += [(*entry, shape) for entry in reversed(below)]
    for shape in reversed(shapes):
        shape.size += sum(child.size for child in shape.children)
        shape.holds = frozenset([shape.kind]).union(*(child.holds for child in shape.children))
    return shapes


def _abridged(children: list[Seen]) -> list[Seen]:
    """A choice can have millions of children that were never visited: one shape stands for most."""
    hidden = [child for child in children if not child.was_visited][_MOST_UNEXPLORED_SIBLINGS:]
    if len(hidden) < 2:
        return children
    left_out = set(hidden)
    rest = Seen(children[0].born, "more", value=f"{len(hidden):,} more")
    return [child for child in children if child not in left_out] + [rest]
