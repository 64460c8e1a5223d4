"""Variables that stand for expressions, so that an expression can be labelled or bounded."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Protocol

from ..errors import Unsupported
from .blame import about_expression
from .decimals import denominator_of, numerator_of, quotient, require_small, too_large
from .evaluate import Program, evaluate, program
from .flat import Target
from .flatten import variable_equal_to
from .origins import Alias, Origin
from .terms import Call, Expr, Term, Variable, term


class _Node(Protocol):
    origin: Origin

    @property
    def state(self) -> Target: ...
    def consult(self) -> Target: ...
    def begin_batch(self) -> Target: ...
    def ground(self, e: Term) -> Term: ...
    def read(self, leaf: Any) -> object: ...
    def size(self, variable: Variable) -> int: ...
    def poll(self) -> None: ...


def variables_for(node: _Node, es: Sequence[Term]) -> Sequence[Variable]:
    if node.origin.has_all(es):
        return es  # type: ignore[return-value]
    state = node.consult()
    wholes = [numerator_of(term(e)) for e in es]
    wanted = [(e, node.ground(e), _readings(node, e)) for e in wholes]
    return [_variable_for(node, *each, is_relaxed=state.has_relaxation) for each in wanted]


def cheap_to_bound(node: _Node, e: Term) -> Term:
    """A variable that equals `e`, if there can be one; otherwise `e`."""
    if not isinstance(e, Call) or program(e).readings:
        return e
    try:
        return _variable_for(node, e, node.ground(e), [])
    except Unsupported:  # perhaps only its bounds are too wide for the solver
        return e


def over_a_variable(node: _Node, e: Call, as_written: Term) -> Call:
    """The quotient `e`, with a variable for its numerator."""
    whole = numerator_of(e)
    grounded = node.ground(whole)
    try:
        variable = _variable_for(node, whole, grounded, [])
        require_small(e, node.state.bounds(variable._index))
    except Unsupported:  # these solvers take any expression, unless its numbers are too large
        raise Unsupported(f"{too_large(e)}{about_expression(as_written)}") from None
    return e if variable is whole else quotient(variable, denominator_of(e))


def value_by_aliases(node: _Node, e: Expr) -> object | None:
    """Labelling `x + y` fixes the sum, though perhaps neither `x` nor `y`. None if none helps."""
    aliases = ((call, _fixed_alias(node, call)) for call in program(e).calls)
    fixed: dict[Expr, Expr] = {call: x for call, x in aliases if x is not None}
    if not fixed:
        return None
    steps = Program(e, opens=lambda call: call not in fixed)
    value: object = evaluate(e, lambda leaf: node.read(fixed.get(leaf, leaf)), steps)
    return value


def _variable_for(
    node: _Node, e: Term, grounded: Term, readings: list[object], is_relaxed: bool = False
) -> Variable:
    if isinstance(e, Variable):
        return e
    if isinstance(e, Call) and (alias := node.origin.alias(e)) and alias.readings == readings:
        # A relaxation narrows no bounds. Labelling the old variable would try each of its values,
        # where a new one starts from what the variables of `e` have left.
        earlier = alias.variable
        if not is_relaxed or earlier._is_real or node.size(earlier) == 1:
            return earlier
    target = node.begin_batch()
    index, kind = variable_equal_to(target, grounded, node.origin.flattened, node.poll)
    variable = Variable(index, e, node.origin, kind)
    if isinstance(e, Call):
        node.origin.aliases[e] = Alias(variable, readings)
    return variable


def _fixed_alias(node: _Node, e: Expr) -> Variable | None:
    alias = node.origin.alias(e)
    if alias is None or alias.readings != _readings(node, e):
        return None
    return alias.variable if alias.variable._is_real or node.size(alias.variable) == 1 else None


def _readings(node: _Node, e: Term) -> list[object]:
    return [node.read(each) for each in program(e).readings] if isinstance(e, Call) else []
