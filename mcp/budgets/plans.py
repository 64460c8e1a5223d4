"""What a chain of scopes would do with the nodes of a labelling, up to its next solution."""

from __future__ import annotations

from math import inf
from typing import Any, NamedTuple

from ..expressions.evaluate import program
from ..expressions.terms import Expr, Reading
from ..interpreters.conditions import GROWING, Condition, conditions_of, hears_failures, quantities
from ..interpreters.node import TreeNode
from ..interpreters.scopes import Instance, Scope
from ..monad import prune
from ..solvers.native import Limits

_FEWEST_NODES = 16  # for fewer, a native search costs more than it saves
_MOST = 2**60
_MOST_LISTENERS = 200  # a plan copies its parent's


class Test(NamedTuple):
    """A scope with a condition."""

    scope: Scope[Any]
    conditions: list[Condition]
    prunes: bool  # is all that happens when it fails a prune, whose effect is always the same?

    def limits(self, *quantities: str) -> bool:
        return any(c.limit and not c.follows.isdisjoint(quantities) for c in self.conditions)


class Plan(NamedTuple):
    """The listeners of a chain, by what they declare."""

    tests: tuple[Test, ...] = ()
    posts: tuple[tuple[Scope[Any], Expr], ...] = ()
    node_counters: tuple[tuple[int, Instance], ...] = ()  # each with the level of its scope
    failure_counters: tuple[Instance, ...] = ()
    pruner: Test | None = None  # the one test that a native solver applies by itself
    is_known: bool = True  # has every listener declared enough?
    is_steady: bool = True  # do the scopes treat all nodes alike, up to the next solution?
    needs_entered_node: bool = False  # does that hold only from a node that has just been entered?

    def extended(self, scope: Scope[Any]) -> Plan:
        """The plan of `scope`, given that of its parent."""
        plan, parent = self, scope.parent
        if not plan.is_known:
            return plan
        if scope.on_enter is not parent.on_enter:
            plan = plan._with_enter(scope)
        instances = scope.owner, *scope.owner.statistics.values()
        if scope.on_failure is not parent.on_failure:
            counters = [each for each in instances if hears_failures(each)]
            plan = plan._replace(failure_counters=(*plan.failure_counters, *counters))
            plan = plan._changing(all(each.declared.counts == "failures" for each in counters))
        if scope.on_init is not parent.on_init:
            deriving = [each for each in instances if each.answers("init")]
            plan = plan._changing(all(each.declared.follows_decisions for each in deriving))
        return plan if sum(map(len, plan[:4])) <= _MOST_LISTENERS else _UNKNOWN

    def _changing(self, is_declared: bool) -> Plan:
        """With a record that changes from node to node."""
        return self._replace(is_steady=False) if is_declared else _UNKNOWN

    def _with_enter(self, scope: Scope[Any]) -> Plan:
        plan, owner, declared, counting = self, scope.owner, scope.owner.declared, scope.counting
        if declared.tests is not None:
            plan = plan._with_test(scope)
        elif isinstance(declared.posts, Expr):
            if any(isinstance(leaf, Reading) for leaf in quantities(declared.posts, owner)):
                return _UNKNOWN
            plan = plan._replace(posts=(*plan.posts, (scope, declared.posts)))
        elif declared.reads_only_record and not hears_failures(owner):
            plan = plan._replace(needs_entered_node=True)
        elif owner.answers("enter") and declared.posts is None:
            counting = [owner, *counting]
        if not counting:
            return plan
        counters = (*plan.node_counters, *((scope.level, each) for each in counting))
        are_declared = all(each.declared.counts == "nodes" for each in counting)
        return plan._replace(node_counters=counters)._changing(are_declared)

    def _with_test(self, scope: Scope[Any]) -> Plan:
        conditions, listener = conditions_of(scope), scope.parent.on_prune
        is_stopped = not listener or listener[0].declared.stops_prunes
        test = Test(scope, conditions, scope.owner.declared.otherwise is prune and is_stopped)
        tests, pruner = (*self.tests, test), self.pruner
        # A limit on the shape of the tree prunes all through it, and a count only at its end.
        if test.prunes and test.limits(*GROWING):
            pruner = pruner if pruner and pruner.limits("depth", "discrepancies") else test
        if any(t.limits("depth", "discrepancies") for t in tests if t is not pruner):
            return _UNKNOWN
        if not all(c.follows <= {*GROWING} or c.follows == {"seconds"} for c in conditions):
            return _UNKNOWN
        is_steady = self.is_steady and not any(c.follows for c in conditions)
        return self._replace(tests=tests, pruner=pruner, is_steady=is_steady)

    def limits(self, node: TreeNode, may_mark: bool) -> Limits | None:
        """How far a native solver may search below the node. None if not at all.

        Unless it `may_mark` a scope as cut, it prunes only within one that is marked already.
        """
        stop, prune_at = dict.fromkeys(GROWING, _MOST), dict.fromkeys(GROWING, _MOST)
        for test in self.tests:
            listener = test.scope.parent.on_prune
            prunes = test is self.pruner and (
                may_mark or not listener or listener[0].record is True
            )
            for condition in test.conditions:
                room = node.room_in(condition)
                if room == inf:
                    continue
                if condition.limit and prunes:
                    [quantity] = condition.follows
                    prune_at[quantity] = min(prune_at[quantity], max(int(room), -1))
                elif condition.follows == {"failures"} and room >= 0:
                    stop["failures"] = min(stop["failures"], int(room))
                else:  # no statistic grows faster than the count of nodes
                    stop["nodes"] = min(stop["nodes"], int(room) - 1)
        if stop["nodes"] < _FEWEST_NODES or not all(_is_posted(node, *post) for post in self.posts):
            return None
        return Limits(stop["nodes"], stop["failures"], *prune_at.values())

    def clock_conditions(self) -> list[Condition]:
        return [c for test in self.tests for c in test.conditions if "seconds" in c.follows]

    def update_records(self, node: TreeNode, nodes: int, failures: int, pruned: int) -> None:
        """Change the records as the messages for so many nodes would have."""
        pruning_level = self.pruner.scope.level if self.pruner else inf
        for level, counter in self.node_counters:
            counter.record += nodes if level < pruning_level else nodes - pruned
        for counter in self.failure_counters:
            counter.record += failures
        if pruned and self.pruner:
            node.run.pruned += pruned
            self.pruner.scope.taken += pruned
            if listener := self.pruner.scope.parent.on_prune:
                listener[0].record = True
            else:
                node.run.was_cut = True


_UNKNOWN = Plan(is_known=False, is_steady=False)


def _is_posted(node: TreeNode, scope: Scope[Any], c: Expr) -> bool:
    """Has the node got the constraint as it reads now? Then so have its descendants."""
    node.run.recipient, steps = scope.owner, program(c)
    return node.posted.get(scope.level) == (steps, *[r._read(node) for r in steps.readings])
