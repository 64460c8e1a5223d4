"""The standard annotations that act on the whole search, wherever they stand in the solve item."""

from __future__ import annotations

from random import Random
from typing import Any, NamedTuple

from ..monad import Search
from ..strategies.lns import lns
from .annotations import parts
from .flatzinc import Applied, Declared, FlatZinc
from .model import Model

Hints = dict[Declared, int]


class Relaxation(NamedTuple):
    """From `relax_and_reconstruct`."""

    variables: list[Declared]
    keep: float
    """The probability that a variable keeps its value."""
    budget: int
    """In failures, for each round."""

    def around(self, s: Search[Any], model: Model, hints: Hints, is_maximum: bool) -> Search[Any]:
        declared = list(dict.fromkeys([*self.variables, *hints]))
        xs, count = model._resolve(declared), len(self.variables)

        def adapting(values: Any, size: float, random: Random) -> list[Any]:
            pairs = zip(xs[:count], values, strict=False)
            return [x == value for x, value in pairs if random.random() >= size]

        def as_stated(values: Any, _: float, random: Random) -> list[Any]:
            return adapting(values, 1 - self.keep, random)

        # The stated share alone would never end. On an easy problem the other grows to a proof.
        return lns(  # type: ignore[no-any-return]
            model.objective,
            xs,
            s,
            keep=self.keep,
            budget=self.budget,
            neighbourhoods=[as_stated, adapting],
            initial=[hints.get(x) for x in declared] if hints else None,
            maximize=is_maximum,
        )


def relaxation_in(flatzinc: FlatZinc, restarts: list[Applied]) -> Relaxation | None:
    """A round has the failures that the restart annotation gives to its first run."""
    calls = _named(flatzinc, "relax_and_reconstruct")
    if not calls:
        return None
    match calls:
        case [Applied(_, [list(xs), int(percentage), *_])] if 0 <= percentage <= 100:
            variables = list(dict.fromkeys(x for x in xs if isinstance(x, Declared)))
        case [_]:
            cause = "relax_and_reconstruct takes an array, and a percentage from 0 to 100"
            raise flatzinc.error(calls[0].offset, cause)
        case _:
            raise flatzinc.error(calls[0].offset, "relax_and_reconstruct may be given only once")
    budget = next((restart.args[-1] for restart in restarts if restart.args), 100)
    return Relaxation(variables, percentage / 100, budget)


def hints_in(flatzinc: FlatZinc) -> Hints:
    """Those of `warm_start`, and the first solution that `relax_and_reconstruct` may have."""
    given = [(call, call.args) for call in _named(flatzinc, "warm_start")]
    given += [(c, c.args[::2]) for c in _named(flatzinc, "relax_and_reconstruct") if c.args[2:]]
    hints: Hints = {}
    for call, arrays in given:
        match arrays:
            case [list(xs), list(values)] if all(isinstance(value, int) for value in values):
                for x, value in zip(xs, values, strict=False):  # MiniZinc lets the values run out
                    if isinstance(x, Declared) and _is_possible(x, value):
                        hints.setdefault(x, int(value))
            case _:
                cause = f"{call.name} takes an array of variables, and one of whole numbers"
                raise flatzinc.error(call.offset, cause)
    return hints


def _is_possible(x: Declared, value: int) -> bool:
    return any(lo <= value <= hi for lo, hi in x.domain or ())


def _named(flatzinc: FlatZinc, name: str) -> list[Applied]:
    """In the order of the text."""
    calls = (c for c in parts(flatzinc.annotations) if isinstance(c, Applied) and c.name == name)
    return sorted(calls, key=lambda call: call.offset)
