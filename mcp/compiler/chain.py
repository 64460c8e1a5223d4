"""Writes the fused loop for one chain of scopes.

Users' values and names reach it as bound constants, never as source text.
"""

from __future__ import annotations

from itertools import islice
from typing import Any

from ..budgets import plan_of
from ..context import SearchVariable
from ..expressions import operators as ops
from ..expressions.evaluate import program
from ..expressions.terms import Expr
from ..interpreters.node import TreeNode
from ..interpreters.scopes import Instance, Scope, overrides
from ..protocol import StatisticReading
from ..support.linked import Linked, items
from .inline import Inlined, inlined
from .skeleton import fused_source
from .support import FusedSupport

_MOST_LISTENERS = 200
_LONGEST_CONDITION = 40
_INFIX = {ops.ADD, ops.SUB, ops.MUL, ops.AND, ops.OR, *ops.COMPARISONS}
_PREFIX = {ops.NOT: "not ", ops.ABS: "abs", ops.MIN: "min", ops.MAX: "max"}


class ChainWriter:
    def __init__(self, loop: FusedSupport[Any], scope: Scope[Any], is_stack: bool) -> None:
        self.loop, self.scope, self.is_stack = loop, scope, is_stack
        self.constants: dict[str, Any] = {}
        self.names: dict[int, str] = {}

    def source(self) -> str | None:
        """None for a chain that is too long to be worth fusing."""
        scope = self.scope
        entering, failing, deriving = map(_some, (scope.on_enter, scope.on_failure, scope.on_init))
        if max(len(entering), len(failing), len(deriving)) > _MOST_LISTENERS:
            return None
        enter = []
        for outer in reversed(entering):
            if overrides(outer.owner.transformer, "enter"):
                enter += self.message(outer.owner, "enter", outer)
            for counter in outer.counting:
                enter += self.message(counter, "enter", outer)
        failure = [line for instance in failing for line in self.message(instance, "exit")]
        init = []
        for instance in reversed(deriving):
            name, own = (
                self.shared(instance, "instance"),
                self.shared(instance.transformer, "transformer"),
            )
            init.append(f"local = node.records.get({name}.slot, {own}.root_local)")
            init += self.message(instance, "init")
        return fused_source(
            list(self.constants),
            enter,
            failure,
            init,
            is_stack=self.is_stack,
            is_steady=plan_of(scope).is_steady,
            has_plan=plan_of(scope).is_known,
            is_tracked=self.loop.node_type is not TreeNode,
            tracks_paths=self.loop.tracks_paths,
        )

    def bound(self, value: object, kind: str) -> str:
        name = f"{kind}{len(self.constants)}"
        self.constants[name] = value
        return name

    def shared(self, thing: object, kind: str) -> str:
        if id(thing) not in self.names:
            self.names[id(thing)] = self.bound(thing, kind)
        return self.names[id(thing)]

    def message(
        self, instance: Instance, message: str, scope: Scope[Any] | None = None
    ) -> list[str]:
        kind = type(instance.transformer)
        code = self.filled(inlined(getattr(kind, message), message), instance, scope)
        return [f"# {kind.__name__ if kind.__name__.isidentifier() else ''}.{message}", *code]

    def filled(
        self, code: Inlined, instance: Instance, scope: Scope[Any] | None = None
    ) -> list[str]:
        text = code.template.template
        holes = {f"c{i}": self.bound(value, "constant") for i, value in enumerate(code.constants)}
        holes["instance"] = self.shared(instance, "instance")
        if "$self" in text:
            holes["self"] = self.shared(instance.transformer, "transformer")
        if scope is not None:
            holes["scope"] = self.shared(scope, "scope")
        for field in code.evaluated:
            own = self.shared(instance.transformer, "transformer")
            source = self.expression(_frozen_field(instance, field), instance)
            holes[f"value_{field}"] = (
                source or f"loop.evaluate(node, {holes['instance']}, {own}.{field})"
            )
        for field in code.posted:
            assert scope is not None
            test = self.unposted(_frozen_field(instance, field), scope)
            holes[f"unposted_{field}"] = test or "True"
        return code.template.substitute(holes).splitlines()

    def unposted(self, c: object, scope: Scope[Any]) -> str | None:
        """The test with which `Loop.post` begins."""
        if not isinstance(c, Expr):
            return None
        values = [self.leaf(reading, scope.owner) for reading in program(c).readings]
        if None in values:
            return None
        posted = ", ".join([self.bound(program(c), "constraint"), *filter(None, values)])
        return f"node.posted.get({self.bound(scope.level, 'level')}) != ({posted},)"

    def expression(self, e: object, instance: Instance) -> str | None:
        """Python for the value of `e`, if that takes no solver and cannot be undefined."""
        if type(e) in (int, float, bool):
            return self.bound(e, "number")
        if not isinstance(e, Expr) or len(program(e).calls) > _LONGEST_CONDITION:
            return None
        sources = {leaf: self.leaf(leaf, instance) for leaf in program(e).leaves}
        for call in program(e).calls:
            found = [
                sources[a] if isinstance(a, Expr) else self.bound(a, "number") for a in call.args
            ]
            args = [arg for arg in found if arg is not None and len(arg) < 1000]
            sources[call] = None
            if len(args) == len(found) >= 2 and call.op in _INFIX:
                sources[call] = f"({f' {call.op.name} '.join(args)})"
            elif len(args) == len(found) and call.op in _PREFIX:
                listed = f"[{', '.join(args)}]" if call.op in (ops.MIN, ops.MAX) else args[0]
                sources[call] = f"({_PREFIX[call.op]}({listed}))"
        return sources[e]

    def leaf(self, leaf: Expr, instance: Instance) -> str | None:
        if isinstance(leaf, SearchVariable) and leaf._run is self.loop:
            return f"{self.shared(leaf, 'variable')}._value"
        if isinstance(leaf, StatisticReading) and leaf in instance.statistics:
            code = inlined(type(leaf.statistic).eval, "eval")
            if code.is_plain:
                return f"({self.filled(code, instance.statistics[leaf])[0]})"
        return None


def _some(listeners: Linked[Any]) -> list[Any]:
    return list(islice(items(listeners), _MOST_LISTENERS + 1))


def _frozen_field(instance: Instance, field: str) -> object:
    """The value of a field that cannot change, or None."""
    transformer: Any = instance.transformer
    options = getattr(transformer, "__dataclass_params__", None)
    is_frozen = options and options.frozen and field in transformer.__dataclass_fields__
    return getattr(transformer, field, None) if is_frozen else None
