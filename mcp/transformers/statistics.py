"""The statistics. In a condition, each covers the scope that the condition belongs to."""

from ..protocol import FAILURE, SUCCESS, Declaration, Node, Statistic, Status, statistic


class PlainDepth(Statistic[None, int]):
    """Depth as the paper defines it: a node-local record, which each child gets from `init`."""

    root_local = 0

    def init(self, depth: int, node: Node, index: int) -> int:
        return depth + 1

    def eval(self, record: None, node: Node) -> object:
        return node.local


class PlainDiscrepancies(PlainDepth):
    def init(self, discrepancies: int, node: Node, index: int) -> int:
        return discrepancies + index


# Each node knows its depth and discrepancies from the root anyway. So these two shortcuts need no
# message for each child, and a native solver can keep them. A law says that they agree with those.


class Depth(Statistic[int]):
    def start(self, node: Node) -> int:
        return node.depth

    def eval(self, at_start: int, node: Node) -> int:
        return node.depth - at_start

    def declare(self) -> Declaration:
        return Declaration(measures="depth")

    of_run = start


class Discrepancies(Statistic[int]):
    def start(self, node: Node) -> int:
        return node.discrepancies

    def eval(self, at_start: int, node: Node) -> int:
        return node.discrepancies - at_start

    def declare(self) -> Declaration:
        return Declaration(measures="discrepancies")

    of_run = start


class Count(Statistic[int]):
    def start(self, node: Node) -> int:
        return 0


class Nodes(Count):
    def enter(self, count: int, node: Node) -> int:
        return count + 1

    def of_run(self, node: Node) -> int:
        return node.stats.nodes

    def declare(self) -> Declaration:
        return Declaration(counts="nodes")


class Failures(Count):
    exits = (FAILURE,)

    def exit(self, count: int, node: Node, status: Status, value: None) -> int:
        return count + 1

    def of_run(self, node: Node) -> int:
        return node.stats.failures

    def declare(self) -> Declaration:
        return Declaration(counts="failures")


class Solutions(Count):
    exits = (SUCCESS,)

    def exit(self, count: int, node: Node, status: Status, value: object) -> int:
        node.consult()  # a leaf whose state is inconsistent must not use up `once`
        return count + 1

    def of_run(self, node: Node) -> int:
        return node.stats.solutions


class Elapsed(Statistic[float]):
    def start(self, node: Node) -> float:
        return node.now()

    def eval(self, at_start: float, node: Node) -> float:
        return node.now() - at_start

    def of_run(self, node: Node) -> float:
        return node.stats.seconds

    def declare(self) -> Declaration:
        return Declaration(measures="seconds")


depth = statistic(Depth(), "depth")
discrepancies = statistic(Discrepancies(), "discrepancies")
nodes = statistic(Nodes(), "nodes")
failures = statistic(Failures(), "failures")
solutions = statistic(Solutions(), "solutions")
elapsed = statistic(Elapsed(), "elapsed")
