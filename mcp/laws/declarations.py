"""Does a reply keep what its transformer has declared?"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ..expressions.contents import reads
from ..expressions.terms import Expr
from ..protocol import (
    FAILURE,
    PRUNED,
    Declaration,
    Detour,
    Go,
    Node,
    Post,
    Rank,
    Stop,
    Transformer,
)

Same = Callable[[object, object], bool]


def broken_promises(
    transformer: Transformer,
    declared: Declaration,
    message: str,
    arguments: Sequence[Any],
    reply: Any,
    is_same: Same,
) -> Iterator[tuple[str, str]]:
    """For each field of the declaration that this reply breaks: its name, and what it promised."""
    record = arguments[0]
    if declared.keeps_tree and isinstance(reply, Go | Post | Detour):
        yield "keeps_tree", "no Go, Post or Detour"
    if message == "enter":
        yield from _broken_on_entering(transformer, declared, record, arguments[1], reply, is_same)
    elif message == "exit" and arguments[2] is FAILURE and declared.counts == "failures":
        if not _is_one_more(reply, record):
            yield "counts", "the record plus one"
    elif message == "exit" and arguments[2] is PRUNED and declared.stops_prunes:
        if not (isinstance(reply, Stop) and reply.record is True):
            yield "stops_prunes", "Stop(True)"
    elif message == "init" and declared.follows_decisions:
        local, node, index = arguments
        asked = _asked_of(node, lambda spy: transformer.init(local, spy, index)) - {"decisions"}
        if asked:
            yield "follows_decisions", f"no use of node.{min(asked)}"


def _broken_on_entering(
    transformer: Transformer,
    declared: Declaration,
    record: Any,
    node: Node,
    reply: Any,
    is_same: Same,
) -> Iterator[tuple[str, str]]:
    is_wrapped = isinstance(reply, Go | Post | Rank)
    keeps_record = is_same(reply.record if is_wrapped else reply, record)
    if declared.tests is not None and node.eval(declared.tests):
        if is_wrapped or not keeps_record:
            yield "tests", "the same record, since the condition holds"
    elif declared.tests is not None:
        is_taken = isinstance(reply, Go) and keeps_record
        if not is_taken or (
            declared.otherwise is not None and reply.search is not declared.otherwise
        ):
            yield "tests", f"Go(record, {declared.otherwise or '...'}), since the condition fails"
    if declared.posts is not None and not (
        isinstance(reply, Post) and keeps_record and reply.constraint is declared.posts
    ):
        yield "posts", f"Post(record, {declared.posts!r})"
    if declared.counts == "nodes" and not _is_one_more(reply, record):
        yield "counts", "the record plus one"
    if declared.reads_only_record:
        asked = _asked_of(node, lambda spy: transformer.enter(record, spy))
        if asked or not keeps_record:
            yield (
                "reads_only_record",
                f"no use of node.{min(asked)}" if asked else "the same record",
            )


def measured(declared: Declaration, node: Node) -> float:
    """The quantity whose growth a statistic declares to measure."""
    return node.now() if declared.measures == "seconds" else getattr(node, str(declared.measures))


def _is_one_more(reply: object, record: object) -> bool:
    return type(reply) is int and type(record) is int and reply == record + 1


def _asked_of(node: Node, send: Callable[[Any], object]) -> set[str]:
    spy = _Spy(node)
    send(spy)
    return spy.asked


class _Spy:
    """Notes what is asked of a node, other than the values of search variables."""

    def __init__(self, node: Node) -> None:
        self._node, self.asked = node, set[str]()

    def eval(self, e: Any) -> Any:
        parts = e if isinstance(e, list | tuple) else [e]
        if any(
            isinstance(part, Expr) and reads(part) - {"search variables", "reals"} for part in parts
        ):
            self.asked.add("eval")
        return self._node.eval(e)

    def __getattr__(self, name: str) -> Any:
        self.asked.add(name)
        return getattr(self._node, name)
