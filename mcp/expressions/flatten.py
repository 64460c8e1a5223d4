"""From expressions to flat constraints.

The methods that follow an expression down are generators, run by `_complete`: `x = yield f(...)`
is a recursive call that does not use Python's stack.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any, TypeVar

from ..errors import Unsupported
from ..support.polling import Poll, polled
from . import operators as ops
from .blame import about_constraint, about_expression
from .builder import Builder, Literal, Signed, as_linear, negation, reified
from .decimals import is_quotient, numerators_equal_to
from .evaluate import evaluate, leaves, postorder, program
from .flat import Target
from .flattened import Flattened
from .globals.definition import FunctionOperator, GlobalOperator
from .linear import Comparison, Linear, combination, difference, of_number
from .ranges import complement
from .shortcuts import post_if_common, row_of
from .terms import NONLINEAR, VARIABLE, Call, Expr, Term, Variable
from .unary import satisfying

T = TypeVar("T")
Recursive = Generator[Any, Any, T]

# While a term is flattened, this collects the literals under which it is defined. It is None
# where the term must be defined, so that those conditions are simply posted.
Conditions = list[Literal] | None

OnPosted = Callable[[Term, bool], None] | None

_AND_NOT = ops.AND, ops.NOT
_STEPS_BETWEEN_POLLS = 16


def post_constraint(
    target: Target, c: Term, known: Flattened, poll: Poll, posted: OnPosted = None
) -> None:
    """Post a constraint in which no reading is left. A node calls `Origin.after_posting` for this.

    `known` has what the branch has flattened, and `posted` hears of each part of an `&`.
    """
    if c is True:
        return
    flattener = None
    for part, truth in _parts(c, poll) if type(c) is Call and c.op in _AND_NOT else ((c, True),):
        try:
            if not post_if_common(target, part, truth, known):
                flattener = flattener or _Flattener(target, known, poll)
                _complete(flattener.require_part(part, truth), poll)
        except Unsupported as refusal:
            shown = part if truth else Call(ops.NOT, (part,))
            raise Unsupported(f"{refusal}{about_constraint(shown, c)}") from None
        if posted is not None:
            posted(part, truth)


def _parts(c: Call, poll: Poll) -> Iterable[tuple[Term, bool]]:
    """`_conjuncts`, but quicker for a plain list of constraints."""
    if c.op is ops.AND:
        kinds = {arg.op for arg in polled(c.args, poll) if type(arg) is Call}
        if kinds.isdisjoint(_AND_NOT):
            return zip(polled(c.args, poll), repeat(True))
    return _conjuncts(c, True, poll)


def linear_form(target: Target, e: Term, known: Flattened, poll: Poll = None) -> Linear:
    """`e` as a linear form, after posting whatever defines its non-linear parts."""
    return _complete(_Flattener(target, known, poll).linear([(1, e)], None), poll)


def variable_equal_to(target: Target, e: Term, known: Flattened, poll: Poll) -> tuple[int, type]:
    """The index and the kind of a variable that equals `e`."""
    try:
        build, form = Builder(target, known, poll), linear_form(target, e, known, poll)
        return (build.real_variable(form), float) if form.is_real else (build.variable(form), int)
    except Unsupported as refusal:
        raise Unsupported(f"{refusal}{about_expression(e)}") from None


def _complete(call: Recursive[T], poll: Poll) -> T:
    stack, result, steps = [call], None, 0
    while stack:
        if poll is not None and not (steps := steps + 1) % _STEPS_BETWEEN_POLLS:
            poll()
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as stop:
            stack.pop()
            result = stop.value
    return result  # type: ignore[return-value]


class _Flattener:
    def __init__(self, target: Target, known: Flattened, poll: Poll) -> None:
        self.target, self.known, self.poll = target, known, poll
        self.build = Builder(target, known, poll)
        # `without_fixed` cannot bring a real form up to date, so those are kept for one post only.
        self.real_functions: dict[object, tuple[Linear, Literal]] = {}

    def require(self, whole: Term, truth: bool) -> Recursive[None]:
        """Post that the constraint is `truth`."""
        for c, wanted in _conjuncts(whole, truth, self.poll):
            if not post_if_common(self.target, c, wanted, self.known):
                yield self.require_part(c, wanted)

    def require_part(self, c: Term, truth: bool) -> Recursive[None]:
        if not isinstance(c, Call):
            literal = yield self.literal(c)
            self.build.clause([literal if truth else negation(literal)])
        elif c.op in ops.COMPARISONS and _is_linear(c.args):
            self.build.reify((yield self.comparison(c, None)), onto=truth)
        elif not self.solved_outright(c, truth):
            yield self.require_compound(c, truth)

    def require_compound(self, c: Call, truth: bool) -> Recursive[None]:
        if c.op is ops.AND or c.op is ops.OR:
            self.build.clause((yield self.disjuncts(c, truth)))
        elif not truth:
            self.build.clause([negation((yield self.literal(c)))])
        elif isinstance(c.op, GlobalOperator):
            yield self.require_global(c.op, c.args)
        elif c.op not in ops.COMPARISONS:  # `member`
            form = yield self.linear([(1, c.args[0])], None)
            self.build.restrict(self.build.variable(form), c.op.data)
        elif sides := _equivalence(c):
            # `b == (x < y)` reifies the comparison onto `b`, with no variable in between.
            literal = yield self.literal(sides[0])
            onto = literal if c.op is ops.EQ else negation(literal)
            self.build.reify((yield self.comparison(sides[1], None)), onto)
        else:
            self.build.require((yield self.comparison(c, None)))

    def require_global(self, op: GlobalOperator, args: Sequence[Term]) -> Recursive[None]:
        definition = op.definition
        if definition.post(self.build, *op.grouped((yield self.each_linear(args, None)))):
            return
        if definition.connective is ops.OR:
            self.build.clause((yield self.decomposed(op, args)))
        else:
            for part in definition.decompose(*op.grouped(args)):
                yield self.require(part, True)

    def decomposed(self, op: GlobalOperator, args: Sequence[Term]) -> Recursive[list[Literal]]:
        literals = []
        for part in op.definition.decompose(*op.grouped(args)):
            literals.append((yield self.literal(part)))
        return literals

    def solved_outright(self, c: Call, truth: bool) -> bool:
        """Turn a constraint on one variable into a domain, if that is what it is."""
        fixed: dict[Expr, int] = {}
        unfixed: dict[Expr, tuple[int, int, int]] = {}
        for leaf in leaves(c, self.poll):
            assert isinstance(leaf, Variable)
            lo, hi = self.target.bounds(leaf._index)
            if leaf._is_real or (lo != hi and unfixed and leaf not in unfixed):
                return False
            if lo == hi:
                fixed[leaf] = lo
            else:
                unfixed[leaf] = leaf._index, lo, hi
        if not unfixed or not all(map(_is_integral, program(c, self.poll).calls)):
            return False
        [(variable, lo, hi)] = unfixed.values()
        if c.op.name == "member" and isinstance(c.args[0], Variable):
            allowed = c.op.data if truth else complement(c.op.data, lo, hi)
        else:
            allowed = satisfying(c, truth, lo, hi, fixed, self.poll)
        if allowed is not None:
            self.build.restrict(variable, allowed)
        return allowed is not None

    def literal(self, c: Term) -> Recursive[Literal]:
        """A literal that is true just when the constraint is."""
        if isinstance(c, Variable):
            return self.build.literal(c._index)
        if not isinstance(c, Call):
            return bool(c)
        if c.op in ops.COMPARISONS and (row := row_of(self.target, c, True)) is not None:
            if isinstance(row, bool):
                return row
            return self.build.literal(reified(self.target, row, self.known))
        key = self.known.key_of(c, self.poll)
        literal: Literal | None = self.known.find(key)
        if literal is None:
            literal = self.known[key] = yield self.new_literal(c)
        return self.build.literal(*literal) if isinstance(literal, Signed) else literal

    def new_literal(self, c: Call) -> Recursive[Literal]:
        if not c._flags & VARIABLE:
            return bool(evaluate(c, read=id))
        if c.op is ops.NOT:
            return negation((yield self.literal(c.args[0])))
        if c.op is ops.OR:
            return self.build.disjunction((yield self.disjuncts(c, True)))
        if c.op is ops.AND:
            return negation(self.build.disjunction((yield self.disjuncts(c, False))))
        defined: list[Literal] = []
        if c.op in ops.COMPARISONS:
            holds = self.build.reify((yield self.comparison(c, defined)))
        else:
            forms = yield self.each_linear(c.args, defined)
            if isinstance(c.op, GlobalOperator):
                is_any = c.op.definition.connective is ops.OR
                join = self.build.disjunction if is_any else self.build.conjunction
                holds = join((yield self.decomposed(c.op, c.args)))
            else:
                holds = self.build.membership(forms[0], c.op.data)
        return self.build.conjunction([holds, *defined])

    def disjuncts(self, c: Call, truth: bool) -> Recursive[list[Literal]]:
        """Literals of which one is true just when the constraint is `truth`."""
        literals = []
        for part, wanted in _conjuncts(c, not truth, self.poll):
            literal = yield self.literal(part)
            literals.append(negation(literal) if wanted else literal)
        return literals

    def comparison(self, c: Call, conditions: Conditions) -> Recursive[Comparison]:
        relation, sign = _RELATIONS[c.op]
        left, right = c.args[::sign]
        if is_quotient(left) and not isinstance(right, Expr):
            form, equal = yield self.numerator(left, right, conditions)
            bound = equal.stop - 1 if relation == "le" else equal.start
        elif is_quotient(right) and not isinstance(left, Expr):
            form, equal = yield self.numerator(right, left, conditions)
            form = combination([(-1, form)])
            bound = 1 - equal.stop if relation == "lt" else -equal.start
        else:
            form = yield self.linear([(sign, c.args[0]), (-sign, c.args[1])], conditions)
            return Comparison(relation, form)
        if relation in ("eq", "ne") and not equal:
            return Comparison(relation, of_number(1))
        return Comparison(relation, difference(form, of_number(bound)))

    def numerator(
        self, e: Call, number: Any, conditions: Conditions
    ) -> Recursive[tuple[Linear, range]]:
        """That of a quotient, and its values at which the quotient equals the number."""
        form = yield self.linear([(1, e.args[0])], conditions)
        return form, numerators_equal_to(number, e, self.build.bounds(form))

    def each_linear(self, es: Sequence[Term], conditions: Conditions) -> Recursive[list[Linear]]:
        forms = []
        for e in es:
            forms.append((yield self.linear([(1, e)], conditions)))
        return forms

    def linear(self, parts: list[tuple[Any, Term]], conditions: Conditions) -> Recursive[Linear]:
        """The sum of the terms, each with its factor."""
        factors: dict[Expr, Any] = {}
        forms = []

        def add(factor: Any, e: Term) -> None:
            if isinstance(e, Expr):
                factors[e] = factors.get(e, 0) + factor
            else:
                forms.append((factor, of_number(e)))

        for factor, e in parts:
            add(factor, e)
        # From the top down, so that a shared subexpression is visited once, with its full factor.
        order = postorder([e for _, e in parts], _is_sum, self.poll)
        for e in polled(order[::-1], self.poll):
            if isinstance(e, Call) and _is_sum(e):
                factor, (a, b) = factors[e], e.args
                if e.op is not ops.MUL:
                    add(factor, a)
                    add(factor if e.op is ops.ADD else -factor, b)
                else:
                    number, other = (b, a) if isinstance(a, Expr) else (a, b)
                    add(factor * number, other)
        for e in polled(order, self.poll):
            if isinstance(e, Variable):
                forms.append((factors[e], self.variable(e)))
            elif isinstance(e, Call) and not _is_sum(e):
                forms.append((factors[e], (yield self.function(e, conditions))))
        return combination(polled(forms, self.poll))

    def variable(self, x: Variable) -> Linear:
        lo, hi = self.target.bounds(x._index)
        return (
            of_number(lo) if lo == hi and not x._is_real else Linear({x._index: 1}, 0, x._is_real)
        )

    def function(self, e: Call, conditions: Conditions) -> Recursive[Linear]:
        if e._is_constraint:
            return as_linear((yield self.literal(e)))
        key = self.known.key_of(e, self.poll)
        found = self.earlier(key) or (conditions is not None and self.earlier((key, "if defined")))
        if found:
            form, is_defined = found
        else:
            own: Conditions = None if conditions is None else []
            form = self.apply(e, (yield self.each_linear(e.args, own)), own)
            is_defined = self.build.conjunction(own) if own else True
            kept = self.real_functions if form.is_real else self.known
            kept[key if is_defined is True else (key, "if defined")] = form, is_defined
        if conditions is not None and is_defined is not True:
            conditions.append(is_defined)
        return form

    def earlier(self, key: object) -> tuple[Linear, Literal] | None:
        """What a function has been flattened to, and the literal that says that it is defined."""
        if found := self.known.find(key):
            return self.build.without_fixed(found[0]), found[1]
        return self.real_functions.get(key)

    def apply(self, e: Call, args: list[Linear], conditions: Conditions) -> Linear:
        build, op = self.build, e.op
        if not any(arg.terms or arg.is_real for arg in args):
            try:
                return of_number(op.apply(*(arg.constant for arg in args)))
            except (ZeroDivisionError, IndexError):
                return self.undefined(conditions)
        if op is ops.MUL:
            return build.product(*args)
        if op is ops.ABS:
            return build.absolute(*args)
        if op is ops.MIN or op is ops.MAX:
            return build.extreme(op, args)
        if op is ops.COUNT:
            return build.count(args[1:], args[0])
        if isinstance(op, FunctionOperator):
            return op.function.flatten(build, args)
        if op is ops.ELEMENT:
            return self.element(args[0], args[1:], conditions)
        if op.name == "position":
            return self.position(args, op.data, conditions)
        if op is ops.DIV:
            raise Unsupported(f"{e!r} divides with /, which gives a float: use //, or multiply out")
        if op is ops.OVER:
            raise Unsupported(
                "an objective with decimal weights can only be compared with a number"
            )
        a, b = args
        nonzero = Comparison("ne", b)
        if conditions is None:
            build.require(nonzero)
        elif not ops.MOD.is_total(ops.UNKNOWN, build.bounds(b)):  # type: ignore[misc]
            conditions.append(build.reify(nonzero))
            b = combination([(1, b), (1, as_linear(negation(conditions[-1])))])  # 0 becomes 1
        return build.divide(a, b)[op is ops.MOD]

    def element(self, index: Linear, items: list[Linear], conditions: Conditions) -> Linear:
        build, last = self.build, len(items) - 1
        if not items:
            return self.undefined(conditions)
        self.require_index(index, last, conditions)
        if conditions is not None and conditions[-1] is not True:
            index = build.extreme(ops.MAX, [index, of_number(0)])
            index = build.extreme(ops.MIN, [index, of_number(last)])
        return build.element(index, items)

    def position(
        self, indices: list[Linear], shape: Sequence[int], conditions: Conditions
    ) -> Linear:
        if not all(shape):
            return self.undefined(conditions)
        found = of_number(0)
        for index, size in zip(indices, shape, strict=True):
            self.require_index(index, size - 1, conditions)
            found = combination([(size, found), (1, index)])
        return found

    def require_index(self, index: Linear, last: int, conditions: Conditions) -> None:
        if conditions is None:
            self.build.require(Comparison("le", difference(of_number(0), index)))
            self.build.require(Comparison("le", difference(index, of_number(last))))
        else:
            conditions.append(self.build.membership(index, ((0, last),)))

    def undefined(self, conditions: Conditions) -> Linear:
        if conditions is None:
            self.build.clause([])
        else:
            conditions.append(False)
        return of_number(0)


_RELATIONS = {
    ops.EQ: ("eq", 1),
    ops.NE: ("ne", 1),
    ops.LE: ("le", 1),
    ops.LT: ("lt", 1),
    ops.GE: ("le", -1),
    ops.GT: ("lt", -1),
}


def _conjuncts(whole: Term, truth: bool, poll: Poll) -> Iterator[tuple[Term, bool]]:
    """The parts, each with its truth, that together say that the whole is `truth`."""
    seen = set()
    stack = [(whole, truth)]
    while stack:
        c, truth = stack.pop()
        if (key := 2 * id(c) + truth) in seen:  # a pair would be more work for the collector
            continue
        seen.add(key)
        if poll is not None and not len(seen) % _STEPS_BETWEEN_POLLS:
            poll()
        if type(c) is not Call:
            yield c, truth
        elif c.op is ops.NOT:
            stack.append((c.args[0], not truth))
        elif c.op is (ops.AND if truth else ops.OR):
            stack += [(arg, truth) for arg in polled(c.args[::-1], poll)]
        else:
            yield c, truth


def _is_integral(e: Call) -> bool:
    return e.op not in (ops.DIV, ops.OVER) and all(isinstance(arg, Expr | int) for arg in e.args)


def _is_sum(e: Call) -> bool:
    if e.op is ops.MUL:
        return not (isinstance(e.args[0], Expr) and isinstance(e.args[1], Expr))
    return e.op is ops.ADD or e.op is ops.SUB


def _is_linear(es: Iterable[Term]) -> bool:
    """Is each linear, and so defined everywhere?"""
    return not any(isinstance(e, Expr) and e._flags & NONLINEAR for e in es)


def _equivalence(c: Call) -> tuple[Expr, Call] | None:
    """The two sides, if `c` is `==` or `!=` between a constraint and a linear comparison."""
    if c.op is ops.EQ or c.op is ops.NE:
        for a, b in (c.args, c.args[::-1]):
            is_comparison = isinstance(b, Call) and b.op in ops.COMPARISONS and _is_linear(b.args)
            if is_comparison and isinstance(a, Expr) and a._is_constraint:
                return a, b  # type: ignore[return-value]
    return None
