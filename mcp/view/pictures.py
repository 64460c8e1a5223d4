"""The tree as text, SVG and DOT, in the shapes and colours of Gecode's Gist."""

from __future__ import annotations

import html
from collections.abc import Iterator

from .tree import Shape

COLOURS = {
    "choice": "#2f6fd0",
    "failure": "#d62f2f",
    "solution": "#2e9e4f",
    "best": "#f2901d",
    "pruned": "#9a9a9a",
    "open": "#ffffff",
    "more": "#ffffff",
    "phases": "#f1ecfa",
}
WORDS = {"open": "unexplored", "more": "unexplored:", "best": "best solution", "phases": ""}

_DEEPEST_INDENT = 40


def text(root: Shape, caption: str) -> str:
    lines = []
    todo = [(root, "", "", 0)]
    while todo:
        shape, lead, indent, level = todo.pop()
        words = " ".join(filter(None, [WORDS.get(shape.kind, shape.kind), shape.text]))
        deep = f"(level {level}) " if level > _DEEPEST_INDENT else ""
        lines.append(f"{lead}{deep}{shape.label}{': ' if shape.label else ''}{words}")
        for child in reversed(shape.children):
            joint, stem = ("└── ", "    ") if child is shape.children[-1] else ("├── ", "│   ")
            deeper = indent + stem if level < _DEEPEST_INDENT else indent
            todo.append((child, indent + joint, deeper, level + 1))
    return "\n".join([*lines, caption])


def _is_folded(shape: Shape, fold: bool) -> bool:
    is_barren = not shape.holds & {"solution", "best"}
    return (
        fold
        and is_barren
        and shape.kind == "choice"
        and shape.size > 3
        and shape.parent is not None
    )


def _visible(root: Shape, fold: bool) -> Iterator[Shape]:
    todo = [root]
    while todo:
        shape = todo.pop()
        yield shape
        if not _is_folded(shape, fold):
            todo += reversed(shape.children)


def _look(shape: Shape, fold: bool) -> tuple[str, str, str]:
    """Its outline, colour and text. A folded subtree is red only if all of it failed."""
    if _is_folded(shape, fold):
        kind = next(k for k in ("open", "pruned", "failure", "choice") if k in shape.holds)
        return "triangle", COLOURS[kind], f"{shape.size:,}"
    outlines = {"failure": "square", "pruned": "square", "solution": "diamond", "best": "diamond"}
    outlines |= {"phases": "box", "more": "triangle"}
    return outlines.get(shape.kind, "circle"), COLOURS[shape.kind], shape.text


_LEVEL, _LETTER, _MARGIN = 58, 6.7, 16  # pixels


def _layout(shapes: list[Shape], fold: bool) -> tuple[dict[Shape, tuple[float, float]], float]:
    """The place of each shape, and the whole width. Each subtree has a column of its own."""
    below = {shape: [] if _is_folded(shape, fold) else shape.children for shape in shapes}
    width: dict[Shape, float] = {}
    for shape in reversed(shapes):
        own = max(len(shape.label), len(_look(shape, fold)[2]), 2) * _LETTER + 14
        width[shape] = max(own, sum(width[child] for child in below[shape]))
    left, y = {shapes[0]: float(_MARGIN)}, {shapes[0]: _MARGIN + 10.0}
    for shape in shapes:
        edge = left[shape] + (width[shape] - sum(width[child] for child in below[shape])) / 2
        for child in below[shape]:
            left[child], y[child] = edge, y[shape] + _LEVEL
            edge += width[child]
    x: dict[Shape, float] = {}
    for shape in reversed(shapes):
        ends = below[shape][:1] + below[shape][-1:]
        x[shape] = sum(x[end] for end in ends) / 2 if ends else left[shape] + width[shape] / 2
    return {shape: (round(x[shape], 1), y[shape]) for shape in shapes}, width[shapes[0]]


_OUTLINES = {
    "circle": '<circle r="8" fill="{}"/>',
    "square": '<rect x="-7" y="-7" width="14" height="14" fill="{}"/>',
    "diamond": '<path d="M0 -10L10 0L0 10L-10 0Z" fill="{}"/>',
    "triangle": '<path d="M0 -9L11 10L-11 10Z" fill="{}"/>',
}


def svg(root: Shape, caption: str, fold: bool) -> str:
    shapes = list(_visible(root, fold))
    places, width = _layout(shapes, fold)
    edges, marks, words = [], [], []

    def write(x: float, y: float, content: str) -> None:
        if content:
            words.append(f'<text x="{x}" y="{y}">{html.escape(content, quote=False)}</text>')

    for shape in shapes:
        x, y = places[shape]
        outline, colour, content = _look(shape, fold)
        if shape.parent:
            # The label has a stretch of its own above the shape, clear of the slanted edges.
            dash = ' stroke-dasharray="4 3"' if shape.parent.kind == "phases" else ""
            px, py = places[shape.parent]
            end = f"{y - 27}M{x} {y - 14}V{y}" if shape.label else f"{y}"
            edges.append(f'<path d="M{px} {py}L{x} {end}"{dash}/>')
            write(x, y - 17, shape.label)
        if outline == "box":
            half = round(len(content) * _LETTER / 2 + 6, 1)
            mark = (
                f'<rect x="{-half}" y="-9" width="{2 * half}" height="18" rx="5" fill="{colour}"/>'
            )
        else:
            mark = _OUTLINES[outline].format(colour)
        marks.append(f'<g class="{shape.kind}" transform="translate({x} {y})">{mark}</g>')
        write(x, y + (4 if outline == "box" else 23), content)
    width = round(max(width, len(caption) * _LETTER) + 2 * _MARGIN)
    height = round(max(y for _, y in places.values()) + 62)
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" font-family="monospace" font-size="11">',
            '<rect width="100%" height="100%" fill="#fff"/>',
            *['<g stroke="#666" fill="none">', *edges, "</g>"],
            *['<g stroke="#222">', *marks, "</g>"],
            *['<g text-anchor="middle" fill="#111">', *words, "</g>"],
            f'<text x="{_MARGIN}" y="{height - 12}" fill="#555">{html.escape(caption)}</text>',
            "</svg>\n",
        ]
    )


def dot(root: Shape, caption: str, fold: bool) -> str:
    lines = [
        "digraph search {",
        f"  graph [label={_quoted(caption)}, ordering=out, fontname=monospace]",
        '  node [style=filled, label="", width=0.25, height=0.25, fontname=monospace, fontsize=10]',
        "  edge [arrowhead=none, fontname=monospace, fontsize=10]",
    ]
    numbers = {shape: number for number, shape in enumerate(_visible(root, fold))}
    for shape, number in numbers.items():
        outline, colour, content = _look(shape, fold)
        words = (
            f", {'label' if outline == 'box' else 'xlabel'}={_quoted(content)}" if content else ""
        )
        lines.append(f'  n{number} [shape={outline}, fillcolor="{colour}"{words}]')
        if shape.parent:
            dash = ", style=dashed" if shape.parent.kind == "phases" else ""
            lines.append(
                f"  n{numbers[shape.parent]} -> n{number} [label={_quoted(shape.label)}{dash}]"
            )
    return "\n".join([*lines, "}\n"])


def _quoted(content: str) -> str:
    """Graphviz reads both backslash escapes and HTML entities in a label."""
    return '"' + content.replace("&", "&amp;").replace("\\", "\\\\").replace('"', '\\"') + '"'
