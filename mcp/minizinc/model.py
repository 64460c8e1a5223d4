"""A FlatZinc model as a search."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from ..context import Context, primitive
from ..errors import unknown_name
from ..expressions.flat import Flat
from ..expressions.globals import all_different
from ..expressions.terms import Variable
from ..monad import Search, pure
from ..support.polling import polled
from .bounds import give_bounds
from .builtins import BUILTINS, power
from .flatzinc import (
    BOOLEANS,
    INTEGERS,
    Applied,
    Declared,
    DeclaredBool,
    FlatZinc,
    IntSet,
    without_collection,
)
from .translation import magnitude, post_directly


class Model(dict[str, Any]):
    """The output variables by name. An array is a flat tuple, row by row."""

    variables: tuple[Variable, ...]
    """All of them, also those that MiniZinc introduced. A solution needs each one labelled."""

    objective: Any
    """What the solve item minimises or maximises, or None."""

    def __init__(self, _flatzinc: FlatZinc, _made: dict[Declared, Variable]) -> None:
        self._made = _made
        super().__init__({output.name: self._resolve(output.value) for output in _flatzinc.outputs})
        self.variables = tuple(_made[x] for x in _flatzinc.variables)
        self.objective = self._resolve(_flatzinc.objective)

    def _resolve(self, value: Any) -> Any:
        if isinstance(value, list):
            return tuple(map(self._resolve, value))
        return self._made[value] if isinstance(value, Declared) else value


def checked(flatzinc: FlatZinc) -> FlatZinc:
    """The model, once its constraints are known to be valid and each variable has a domain."""
    with without_collection():
        long_arrays: set[tuple[int, str]] = set()
        for call in flatzinc.constraints:
            _check(flatzinc, call, long_arrays)
        flatzinc.assumption = give_bounds(flatzinc)
    return flatzinc


def posted(flatzinc: FlatZinc) -> Search[Model]:
    """The model must have been `checked`."""

    def step(node: Context) -> Search[Model]:
        with without_collection():
            made = _variables(node, flatzinc)
            others = post_directly(node, flatzinc.constraints, made)
            node.consult()  # first, since the rest is flattened with the bounds that these give
            for call in polled(others, node.poll):
                args = [
                    [made.get(x, x) for x in arg] if type(arg) is list else made.get(arg, arg)
                    for arg in call.args
                ]
                node.post(_constraint(flatzinc, call, args))
            node.consult()
            return pure(Model(flatzinc, made))

    return primitive(step)


def _variables(node: Context, flatzinc: FlatZinc) -> dict[Any, Variable]:
    """A Boolean is also an integer here, so what `bool2int` makes needs no variable of its own."""
    conversions = (call.args for call in flatzinc.constraints if call.name == "bool2int")
    booleans = {
        x: b
        for b, x in conversions
        if type(b) is DeclaredBool and type(x) is Declared and x.is_introduced
        if x.domain == b.domain
    }
    batches = defaultdict(list)
    for x in polled(flatzinc.variables, node.poll):
        if x not in booleans:
            domain = x.domain or ((1, 0),)
            batches[domain[0][0], domain[-1][1], bool if type(x) is DeclaredBool else int].append(x)
    made: dict[Any, Variable] = {}
    for (lo, hi, kind), batch in batches.items():
        node.poll()
        made.update(
            zip(batch, node.new_variables(lo, hi, kind, [x.name for x in batch]), strict=True)
        )
    with_holes = [x for x in made if x.domain and len(x.domain) > 1]
    node.post_flats([Flat("set_in", (made[x].index, x.domain)) for x in with_holes])
    return made | {x: made[b] for x, b in booleans.items()}


def _constraint(flatzinc: FlatZinc, call: Applied, args: list[Any]) -> Any:
    if call.name == "fzn_all_different_int":
        hints = [a.name.removesuffix("_propagation") for a in call.annotations]
        return all_different(
            args[0], next((h for h in hints if h in ("value", "domain")), "bounds")
        )
    if call.name in ("int_pow", "int_pow_fixed"):
        # No base beyond 1 has more factors than the result has bits.
        most = min(magnitude(call.args[1]), magnitude(call.args[2]).bit_length())
        return power(args[0], args[1], args[2], most)
    try:
        return BUILTINS[call.name, len(args)].make(*args)
    except ValueError as error:
        cause = "its arrays do not fit each other" if "zip" in str(error) else error
        raise flatzinc.error(call.offset, f"{call.name}: {cause}") from None


_TYPES = {"i": INTEGERS, "b": BOOLEANS, "c": frozenset({int}), "s": frozenset({IntSet})}
_KINDS = {"i": "integer", "b": "Boolean", "c": "integer constant", "s": "constant set"}


def _check(flatzinc: FlatZinc, call: Applied, long_arrays: set[tuple[int, str]]) -> None:
    """`long_arrays` have been checked already. Many constraints may share one table."""
    builtin = BUILTINS.get((call.name, len(call.args)))
    if builtin is None:
        names = {name for name, _ in BUILTINS}
        if call.name in names:
            cause = f"{call.name} does not take {len(call.args)} arguments"
        elif "float" in call.name:
            cause = f"{call.name}: float constraints are not supported"
        else:
            cause = str(unknown_name("constraint", call.name, names)).partition(" Choose")[0]
        raise flatzinc.error(call.offset, cause)
    for position, letter in enumerate(builtin.signature):
        arg = call.args[position]
        if letter in _TYPES:
            if type(arg) in _TYPES[letter]:
                continue
            wanted = f"one {_KINDS[letter]}"
        elif (id(arg), letter) in long_arrays:
            continue
        elif type(arg) is list and _TYPES[letter.lower()].issuperset(map(type, arg)):
            if len(arg) > 100:
                long_arrays.add((id(arg), letter))
            continue
        else:
            wanted = f"an array of {_KINDS[letter.lower()]}s"
        cause = f"argument {position + 1} of {call.name} must be {wanted}"
        raise flatzinc.error(call.offset, cause)
