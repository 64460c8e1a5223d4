"""A FlatZinc model as a search."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from ..errors import unknown_name
from ..expressions.flat import Flat
from ..expressions.functions import all_of
from ..expressions.globals import all_different
from ..expressions.terms import Variable
from ..monad import Search, pure
from ..polling import polled
from ..protocol import Context, Primitive
from .bounds import give_bounds
from .builtins import BUILTINS, as_flat, power
from .flatzinc import Call, Declared, FlatZinc, IntSet

_BATCH = 100  # constraints to post between two looks at the clock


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
    for call in flatzinc.constraints:
        _check(flatzinc, call)
    flatzinc.assumption = give_bounds(flatzinc)
    return flatzinc


def posted(flatzinc: FlatZinc) -> Search[Model]:
    """The model must have been `checked`."""

    def step(node: Context) -> Search[Model]:
        made, flats = _variables(node, flatzinc.variables)
        others = []
        for call in flatzinc.constraints:
            node.poll()
            args = [
                [made.get(x, x) for x in arg] if type(arg) is list else made.get(arg, arg)
                for arg in call.args
            ]
            if flat := as_flat(call.name, args):
                flats.append(flat)
            else:
                others.append(_constraint(flatzinc, call, args))
        node._post_flats(flats)
        node.consult()  # first, since the rest is flattened with the bounds that these give
        for start in range(0, len(others), _BATCH):
            node.poll()
            node.post(all_of(others[start : start + _BATCH]))
        node.consult()
        return pure(Model(flatzinc, made))

    return Primitive(step, is_sealed=True)


def _variables(node: Context, declared: list[Declared]) -> tuple[dict[Any, Variable], list[Flat]]:
    batches = defaultdict(list)
    for x in polled(declared, node.poll):
        domain = x.domain or ((1, 0),)
        batches[domain[0][0], domain[-1][1], bool if x.is_bool else int].append(x)
    made: dict[Any, Variable] = {}
    for (lo, hi, kind), batch in batches.items():
        node.poll()
        made.update(
            zip(batch, node._new_variables(lo, hi, kind, [x.name for x in batch]), strict=True)
        )
    with_holes = [x for x in declared if x.domain and len(x.domain) > 1]
    return made, [Flat("set_in", (made[x]._index, x.domain)) for x in with_holes]


def _constraint(flatzinc: FlatZinc, call: Call, args: list[Any]) -> Any:
    if call.name == "fzn_all_different_int":
        hints = [a.name.removesuffix("_propagation") for a in call.annotations]
        return all_different(
            args[0], next((h for h in hints if h in ("bounds", "domain")), "value")
        )
    if call.name in ("int_pow", "int_pow_fixed"):
        # No base beyond 1 has more factors than the result has bits.
        most = min(_magnitude(call.args[1]), _magnitude(call.args[2]).bit_length())
        return power(args[0], args[1], args[2], most)
    try:
        return BUILTINS[call.name, len(args)].make(*args)
    except ValueError as error:
        cause = "its arrays do not fit each other" if "zip" in str(error) else error
        raise flatzinc.error(call.token, f"{call.name}: {cause}") from None


def _magnitude(x: Declared | int) -> int:
    ends = [end for piece in x.domain or () for end in piece] if isinstance(x, Declared) else [x]
    return max(map(abs, ends), default=0)


_TYPES: dict[str, set[type]] = {"i": {Declared, int, bool}, "c": {int}, "s": {IntSet}}
_KINDS = {"i": "integer", "b": "Boolean", "c": "integer constant", "s": "constant set"}


def _check(flatzinc: FlatZinc, call: Call) -> None:
    builtin = BUILTINS.get((call.name, len(call.args)))
    if builtin is None:
        names = {name for name, _ in BUILTINS}
        if call.name in names:
            cause = f"{call.name} does not take {len(call.args)} arguments"
        elif "float" in call.name:
            cause = f"{call.name}: float constraints are not supported"
        else:
            cause = str(unknown_name("constraint", call.name, names)).partition(" Choose")[0]
        raise flatzinc.error(call.token, cause)
    for position, letter in enumerate(builtin.signature):
        arg, kind, is_array = call.args[position], letter.lower(), letter < "a"
        if (type(arg) is list) != is_array or not _fit(arg if is_array else (arg,), kind):
            wanted = f"an array of {_KINDS[kind]}s" if is_array else f"one {_KINDS[kind]}"
            raise flatzinc.error(
                call.token, f"argument {position + 1} of {call.name} must be {wanted}"
            )


def _fit(items: Any, kind: str) -> bool:
    if kind == "b":
        return all(type(x) is bool or (type(x) is Declared and x.is_bool) for x in items)
    return set(map(type, items)) <= _TYPES[kind]
