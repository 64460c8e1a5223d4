"""What a chain of scopes would do with the nodes of a labelling, up to its next solution."""

from __future__ import annotations

from math import inf
from typing import NamedTuple

from ..expressions.evaluate import program
from ..expressions.terms import Expr, Reading
from ..interpreters.node import TreeNode
from ..interpreters.scopes import Instance, Scope, overrides
from ..monad import prune
from ..solvers.native import Limits
from .conditions import GROWING, Condition, conjuncts, quantities
from .roles import role

_FEWEST_NODES = 16  # for fewer, a native search costs more than it saves
_MOST = 2**60


class Test(NamedTuple):
    """A scope with a condition."""

    scope: Scope[TreeNode]
    conditions: list[Condition]
    prunes: bool  # is all that happens when it fails a prune, whose effect is always the same?

    def limits(self, *quantities: str) -> bool:
        return any(c.limit and not c.follows.isdisjoint(quantities) for c in self.conditions)


class Plan(NamedTuple):
    """The listeners of a chain, by their roles."""

    tests: tuple[Test, ...] = ()
    posts: tuple[tuple[Scope[TreeNode], Expr], ...] = ()
    node_counters: tuple[tuple[int, Instance], ...] = ()  # each with the level of its scope
    failure_counters: tuple[Instance, ...] = ()
    pruner: Test | None = None  # the one test that a native solver applies by itself
    is_known: bool = True  # has every listener a role?

    def extended(self, scope: Scope[TreeNode]) -> Plan:
        """The plan of `scope`, given that of its parent."""
        plan, owner = self, scope.owner
        if scope.on_enter is not scope.parent.on_enter:
            plan = plan._with_enter(scope)
        listeners = scope.on_failure
        while listeners is not None and listeners is not scope.parent.on_failure:
            instance, listeners = listeners
            plan = plan._replace(
                failure_counters=(*plan.failure_counters, instance),
                is_known=plan.is_known and role(instance.transformer, "exit").name == "counts",
            )
        if scope.on_init is not scope.parent.on_init:
            roles = {role(i.transformer, "init").name for i in (owner, *owner.statistics.values())}
            plan = plan._replace(is_known=plan.is_known and roles == {"follows"})
        return plan

    def _with_enter(self, scope: Scope[TreeNode]) -> Plan:
        owner, counting = scope.owner, scope.counting
        tests, posts, pruner = self.tests, self.posts, self.pruner
        is_known = self.is_known
        is_known &= all(role(each.transformer, "enter").name == "counts" for each in counting)
        name, fields = role(owner.transformer, "enter")
        if name == "tests":
            conditions = [Condition(c, owner) for c in conjuncts(fields[0])]
            listener = scope.parent.on_prune
            is_stopped = not listener or role(listener[0].transformer, "exit").name == "stops"
            test = Test(scope, conditions, fields[1] is prune and is_stopped)
            tests += (test,)
            is_known &= all(c.follows <= {*GROWING} or c.follows == {"clock"} for c in conditions)
            # A limit on the shape of the tree prunes all through it, and a count only at its end.
            if test.prunes and test.limits(*GROWING):
                keeps_earlier = pruner and pruner.limits("depth", "discrepancies")
                pruner = pruner if keeps_earlier else test
        elif name == "posts" and isinstance(fields[0], Expr):
            posts += ((scope, fields[0]),)
            is_known &= not any(isinstance(leaf, Reading) for leaf in quantities(fields[0], owner))
        elif overrides(owner.transformer, "enter"):
            is_known = False
        is_known &= not any(t.limits("depth", "discrepancies") for t in tests if t is not pruner)
        counters = (*self.node_counters, *((scope.level, each) for each in counting))
        return Plan(tests, posts, counters, self.failure_counters, pruner, is_known)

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
                room = condition.room(node)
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
        return [c for test in self.tests for c in test.conditions if "clock" in c.follows]

    def update_records(self, node: TreeNode, nodes: int, failures: int, pruned: int) -> None:
        """Change the records as the messages for so many nodes would have."""
        pruning_level = self.pruner.scope.level if self.pruner else inf
        for level, counter in self.node_counters:
            counter.record += nodes if level < pruning_level else nodes - pruned  # type: ignore[operator]
        for counter in self.failure_counters:
            counter.record += failures  # type: ignore[operator]
        if pruned and self.pruner:
            node.run.pruned += pruned
            self.pruner.scope.taken += pruned  # type: ignore[attr-defined]
            if listener := self.pruner.scope.parent.on_prune:
                listener[0].record = True
            else:
                node.run.was_cut = True


def _is_posted(node: TreeNode, scope: Scope[TreeNode], c: Expr) -> bool:
    """Has the node got the constraint as it reads now? Then so have its descendants."""
    node.run.recipient, steps = scope.owner, program(c)
    return node.posted.get(scope.level) == (steps, *[r._read(node) for r in steps.readings])
