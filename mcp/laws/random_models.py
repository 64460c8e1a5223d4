"""Random models with numbers of every magnitude, and few enough assignments for brute force.

Constraints are Python source over `x0`, `x1` and so on, so that a model can be printed. Read with
the `Library` they are constraints, and read with `Plain` they are truths.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any

from .constraint_cases import Plain

# Where the arithmetic of a solver tends to change: the ends of C's integer types and of a double's
# whole numbers, their halves and square roots, and the powers of ten that tolerances are set in.
_EDGES = sorted(
    [2**bits for bits in (1, 2, 7, 8, 15, 16, 24, 29, 30, 31, 32, 53, 62, 63, 64)]
    + [10**digits for digits in (3, 6, 7, 8, 9, 12, 15)]
    + [46341, 2**31 // 3]
)
_LARGEST_NUMBERS = [3, 9, 2**8, 2**16, 2**24, 2**30, *[2**31 - 2] * 4, 2**33, 2**54, 2**70]
_RELATIONS = ["<=", "<", ">=", ">", "==", "!="]


@dataclass(frozen=True)
class Domain:
    values: Sequence[int]
    declared: tuple[int, int]
    """The bounds that the variable is made with. A constraint narrows them to `values`."""
    is_boolean: bool = False


@dataclass(frozen=True)
class RandomModel:
    domains: Sequence[Domain]
    constraints: Sequence[str]
    objective: str


def as_function(source: str, count: int, library: Any) -> Callable[..., Any]:
    """The source, as a function of `count` variables."""
    names = ", ".join(f"x{i}" for i in range(count))
    return eval(f"lambda {names}: {source}", dict(vars(library)))  # type: ignore[no-any-return]


def random_model(random: Random, is_linear: bool = False) -> RandomModel:
    """A model. If `is_linear`, it has only intervals, and linear equations and inequalities."""
    writer = _Writer(random, is_linear)
    write = writer.linear if is_linear else writer.constraint
    # The better of two tries, or most models would have no solution.
    constraints = [max(write(), write(), key=writer.value) for _ in range(random.randint(1, 3))]
    return RandomModel(writer.domains, constraints, writer.weighted_sum(writer.variable))


class _Writer:
    """Writes the parts of one model."""

    def __init__(self, random: Random, is_linear: bool) -> None:
        self.random, self.is_linear = random, is_linear
        self.largest = random.choice(_LARGEST_NUMBERS)
        self.edges = [edge for edge in _EDGES if edge <= self.largest + 2]
        self.share_of_large_numbers = random.choice([0.15, 0.4, 0.8])
        # Tasks compete, and values clash, only if the domains are near each other.
        self.centre = random.choice([0, self.number(), self.large_number()])
        self.share_near_centre = random.choice([0, 0.5, 1])
        share_of_booleans = random.choice([0, 0, 0.3, 0.6, 1])
        self.domains = [
            Domain((0, 1), (0, 1), is_boolean=True)
            if self.chance(share_of_booleans)
            else self.integer_domain()
            for _ in range(random.randint(2, 6 if share_of_booleans == 1 else 4))
        ]
        # Constants are fitted to this assignment, or most constraints would be plainly false.
        self.witness = [random.choice(domain.values) for domain in self.domains]
        self.depth = 0
        self.functions: list[str] = []  # those written so far

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def several(self, write: Callable[[], Any], least: int = 1, most: int = 4) -> list[Any]:
        return [write() for _ in range(self.random.randint(least, most))]

    # Numbers

    def large_number(self) -> int:
        random = self.random
        if self.chance(0.3):
            size = self.largest - random.randint(0, 3)
        elif self.chance(0.5):
            size = random.choice(self.edges) + random.randint(-2, 2)
        else:
            size = random.getrandbits(random.randint(1, self.largest.bit_length()))
        return random.choice([1, -1]) * min(size, self.largest)

    def number(self) -> int:
        is_large = self.chance(self.share_of_large_numbers)
        return self.large_number() if is_large else self.random.randint(-3, 4)

    def value(self, source: str) -> int:
        """What the expression comes to at the witness, or 0 if it is undefined there."""
        value = as_function(source, len(self.domains), Plain)(*self.witness)
        return int(value) if isinstance(value, int) else 0

    def near(self, source: str) -> int:
        """Usually about the expression's value."""
        value = self.value(source)
        if self.chance(0.15 if abs(value) <= self.largest else 0.6):
            return self.number()
        return value + self.random.choice([-1, 0, 0, 0, 1])

    def integer_domain(self) -> Domain:
        random = self.random
        lo = self.centre if self.chance(self.share_near_centre) else self.number()
        lo += random.randint(-2, 1)
        values = {*range(lo, lo + random.choice([1, 2, 3, 3, 4]))}
        if not self.is_linear and self.chance(0.25):
            values = {lo, *self.several(self.number, 1, 3)}
        values = {max(-self.largest, min(value, self.largest)) for value in values}
        ends = [*values, *(self.several(self.large_number, 1, 2) if self.chance(0.2) else [])]
        return Domain(sorted(values), (min(ends), max(ends)))

    # Expressions

    def variable(self) -> str:
        return f"x{self.random.randrange(len(self.domains))}"

    def term(self) -> str:
        """An expression that holds a variable."""
        if self.is_linear or self.depth >= 2 or self.chance(0.7):
            return self.variable()
        self.depth += 1
        write = self.random.choice([self.shifted, self.function, self.truth, self.truth])
        source = f"({write()})"
        self.depth -= 1
        return source

    def argument(self) -> str:
        return str(self.near(self.variable())) if self.chance(0.2) else self.term()

    def shifted(self) -> str:
        return f"{self.variable()} + {self.number()}"

    def position(self, count: int) -> str:
        """An expression that may lie in `range(count)`."""
        x = self.variable()
        return x if self.chance(0.4) else f"{x} - {self.near(x) - self.random.randrange(count)}"

    def weighted_sum(self, write: Callable[[], str]) -> str:
        terms = self.several(write)
        weigh = self.random.choice([lambda _: 1, lambda _: self.number(), self.weight_at_an_edge])
        weights = [self.random.choice([1, -1]) * weigh(term) for term in terms]
        if self.chance(0.3):  # the others have a common factor once the first term is fixed
            factor = self.random.randint(2, 3)
            weights[1:] = [factor * weight for weight in weights[1:]]
        parts = [f"{weight} * {term}" for weight, term in zip(weights, terms, strict=True)]
        if self.chance(0.3):  # large terms with a small sum
            x = self.variable()
            parts.append(f"{-self.value(' + '.join(parts)) // (self.value(x) or 1)} * {x}")
        return " + ".join(parts)

    def weight_at_an_edge(self, term: str) -> int:
        """A weight that makes the product large, where neither factor need be."""
        return self.large_number() // (self.value(term) or 1) + self.random.randint(0, 1)

    def function(self) -> str:
        """Often an earlier one, which the branch may have flattened already."""
        if self.functions and self.chance(0.4):
            return self.random.choice(self.functions)
        self.functions.append(source := self.new_function())
        return source

    def new_function(self) -> str:
        a = self.term()
        items = self.several(self.argument if self.chance(0.6) else self.number)
        writers = [
            lambda: f"{a} * {self.term()}",
            lambda: f"{a} * {a}",
            lambda: f"abs({a})",
            lambda: f"div({a}, {self.argument()})",
            lambda: f"mod({a}, {self.argument()})",
            lambda: f"minimum({_listed([a, *items])})",
            lambda: f"maximum({_listed([a, *items])})",
            lambda: f"element({_listed(items)}, {self.position(len(items))})",
            lambda: f"count({_listed([a, *items])}, {self.argument()})",
            lambda: f"n_values({_listed([a, *items])})",
        ]
        return self.random.choice(writers)()

    # Constraints

    def constraint(self) -> str:
        """A constraint that is posted, negated, reified or part of a formula."""
        kinds = [*[self.linear] * 3, self.arithmetic, *[self.global_constraint] * 3]
        kinds += [self.schedule, self.schedule, self.packing]
        c = self.random.choice([*kinds, self.either_sum])()
        if self.chance(0.5):
            return c
        other = self.truth()
        return self.random.choice(
            [
                f"not_({c})",
                f"{other} == ({c})",
                f"{other} == ({c})",
                f"{other} != ({c})",
                f"any_of([{other}, {c}])",
                f"implies({c}, {other})",
                f"implies({other}, {c})",
            ]
        )

    def truth(self) -> str:
        """A Boolean variable, or a comparison that the domains may already have decided."""
        x = self.variable()
        if self.domains[int(x[1:])].is_boolean and self.chance(0.7):
            return x
        return f"({self.compared(x)})"

    def compared(self, e: str) -> str:
        relation = self.random.choice(_RELATIONS[:-1] if self.is_linear else _RELATIONS)
        return f"{e} {relation} {self.near(e)}"

    def linear(self) -> str:
        return self.compared(self.weighted_sum(self.term))

    def either_sum(self) -> str:
        """Sums over all the variables, whose weights are large and have no common factor."""
        random, unit = self.random, abs(self.large_number()) // 20

        def inequality() -> str:
            terms = (f"{unit * random.randint(1, 20) + 1} * x{i}" for i in range(len(self.domains)))
            total = " + ".join(terms)
            return f"{total} <= {self.value(total) + unit * random.randint(-5, 5)}"

        first, second = inequality(), inequality()
        return random.choice([f"any_of([{first}, {second}])", f"implies({first}, {second})"])

    def arithmetic(self) -> str:
        e = self.function()
        return self.compared(f"{e} - {self.term()}" if self.chance(0.5) else e)

    def global_constraint(self) -> str:
        random = self.random
        es = [self.term(), *self.several(self.argument, 0, 3)]
        n = len(es)

        def positions() -> str:
            return _listed([self.position(n) for _ in es])

        def all_different() -> str:
            clash = self.number()
            shifted = [f"{x} + {clash - self.near(x)}" for x in self.several(self.variable, 2)]
            strength = random.choice(["value", "bounds", "domain"])
            items = random.choice([es, shifted])
            excepted = self.several(lambda: self.near(items[0]), 1, 2) if self.chance(0.4) else []
            return f"all_different({_listed(items)}, {strength!r}, except_values={excepted})"

        def regular() -> str:
            steps: dict[tuple[int, int], int] = {}
            state = 0
            for e in es * 2:  # a path near the witness, and then some others
                state = steps.setdefault((state, self.near(e)), random.randrange(3))
            return f"regular({_listed(es)}, {steps}, 0, {random.sample(range(3), 2)})"

        def global_cardinality() -> str:
            def wanted() -> object:
                least = random.choice([0, 1, 1, 2, self.number()])
                some = range(least, least + abs(self.number()), random.choice([1, 1, 2]))
                return random.choice([least, some, some, self.position(n + 1)])

            counts = self.several(lambda: f"{self.near(random.choice(es))}: {wanted()}", 0, 3)
            return f"global_cardinality({_listed(es)}, {{{', '.join(counts)}}})"

        writers: list[Callable[[], str]] = [
            *[all_different] * 3,
            *[regular, global_cardinality] * 2,
            lambda: f"table({_listed(es)}, {self.several(lambda: tuple(map(self.near, es)))})",
            lambda: f"member({es[0]}, {self.several(lambda: self.near(es[0]))})",
            lambda: f"lex_less({_listed(es)}, {_listed(self.several(self.argument))})",
            lambda: f"circuit({positions()})",
            lambda: f"subcircuit({positions()})",
            lambda: f"inverse({positions()}, {positions()})",
        ]
        return random.choice(writers)()

    def amounts(self, count: int) -> list[Any]:
        """Durations, demands or sizes. In most lists they are all constants."""
        share_of_variables = self.random.choice([0, 0, 0.5])

        def amount() -> Any:
            if not self.chance(share_of_variables):
                return abs(self.number())
            x = self.variable()
            return x if self.chance(0.3) else f"{x} - {self.near(x) - abs(self.number())}"

        return self.several(amount, count, count)

    def schedule(self) -> str:
        starts = [self.term(), *self.several(self.argument, 0, 3)]
        conditions = [self.truth() if self.chance(0.7) else self.chance(0.8) for _ in starts]
        present = _listed(conditions) if self.chance(0.4) else None
        tasks = f"{_listed(starts)}, {_listed(self.amounts(len(starts)))}"
        if self.chance(0.4):
            times = [[abs(self.number()) for _ in starts] for _ in starts]
            return f"no_overlap({tasks}, {present}, setups={times if self.chance(0.5) else None})"
        demands = self.amounts(len(starts))
        enough_for_two = self.near(f"{demands[0]} + {demands[-1]}")
        capacity = self.random.choice([self.term(), enough_for_two, abs(self.number())])
        return f"cumulative({tasks}, {_listed(demands)}, {capacity}, {present})"

    def packing(self) -> str:
        n = self.random.randint(1, 4)
        if self.chance(0.5):
            corners = [self.several(self.argument, n, n) for _ in "xy"]
            lists = [*corners, self.amounts(n), self.amounts(n)]
            return f"no_overlap_2d({', '.join(map(_listed, lists))})"
        count = self.random.randint(1, 3)
        bins, sizes = [self.position(count) for _ in range(n)], self.amounts(n)

        def load(place: int) -> object:
            inside = [size for b, size in zip(bins, sizes, strict=True) if self.value(b) == place]
            total, x = sum(self.value(str(size)) for size in inside), self.variable()
            return total if self.chance(0.3) else f"{x} + {total - self.value(x)}"

        loads = [load(place) for place in range(count)]
        return f"bin_packing({_listed(bins)}, {_listed(sizes)}, {_listed(loads)})"


def _listed(items: Sequence[object]) -> str:
    return f"[{', '.join(map(str, items))}]"
