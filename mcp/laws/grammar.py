"""Grammars of terms. Each lists its terms by size, draws them at random, and shrinks them."""

from __future__ import annotations

import ast
import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from .terms import Term

T = TypeVar("T")

Below = Callable[[int], int]
"""The source of chance: given `n`, one of `range(n)`. Always 0 must give the simplest term."""

SELF = None
"""Among the parts of a rule: a term of the grammar that the rule belongs to."""


class Rule:
    """A template, and a grammar for each of its holes.

    `size` is what it adds to the sizes of its parts, and `weight` is how often it is drawn.
    """

    def __init__(self, template: str, *parts: Grammar | None, size: int = 1, weight: int = 1):
        self.template, self.parts, self.size, self.weight = template, parts, size, weight
        self.branches = parts.count(SELF)

    @functools.cached_property
    def is_operand(self) -> bool:
        filled = self.template.format(*[Term("x")] * len(self.parts))
        top = ast.parse(filled, mode="eval").body
        return isinstance(top, ast.Call | ast.Name | ast.Constant | ast.Subscript | ast.List)


@dataclass(frozen=True, eq=False)
class Derivation:
    """A term, with the rule and the parts that it was made from."""

    grammar: Grammar
    rule: Rule
    parts: tuple[Derivation, ...] = ()

    @functools.cached_property
    def term(self) -> Term:
        source = self.rule.template.format(*(part.term for part in self.parts))
        return Term(source, self.rule.is_operand)

    @functools.cached_property
    def size(self) -> int:
        return self.rule.size + sum(part.size for part in self.parts)

    @property
    def leaves(self) -> int:
        return sum(part.leaves for part in self.parts if part.grammar is self.grammar) or 1

    def varied(self, below: Below) -> Derivation:
        """The term with one piece drawn anew, most often a small one such as a number."""
        if not self.parts or not below(4):
            return self.grammar._draw(below, self.leaves)
        i = below(len(self.parts))
        return self._with_part(i, self.parts[i].varied(below))

    def _with_part(self, i: int, part: Derivation) -> Derivation:
        return Derivation(self.grammar, self.rule, (*self.parts[:i], part, *self.parts[i + 1 :]))

    def shrunk(self) -> Iterator[Derivation]:
        """Smaller terms of the same grammar, the boldest changes first."""
        grammar = self.grammar
        inner = [part for part in self.parts if part.grammar is grammar]
        tiny = [found for size in range(3) for found in grammar.of_size(size)]
        regrouped = [
            Derivation(grammar, rule, kept)
            for rule in grammar.rules
            for kept in itertools.combinations(self.parts, len(rule.parts))
            if [part.grammar for part in kept] == grammar.parts_of(rule)
        ]
        for other in sorted([*inner, *tiny, *regrouped], key=lambda found: found.size):
            if other.size < self.size:
                yield other
        for i, part in enumerate(self.parts):
            yield from (self._with_part(i, other) for other in part.shrunk())


class Grammar:
    """A set of terms. The rules come simplest first."""

    def __init__(self, *rules: Rule, max_leaves: int = 1) -> None:
        self.rules, self.max_leaves = rules, max_leaves
        self.typical: Sequence[Derivation] = ()
        """One term of each kind, chosen so that each has an effect on the others."""
        self.large: Sequence[Derivation] = ()
        """Terms that are known to make large trees, which chance would seldom find."""
        self._by_size: dict[int, list[Derivation]] = {}

    def parts_of(self, rule: Rule) -> list[Grammar]:
        return [part or self for part in rule.parts]

    def derive(self, template: str, *parts: str | Derivation) -> Derivation:
        """The term of the rule with that template. A part that has no parts may be just text."""
        rule = next(rule for rule in self.rules if rule.template == template)
        given = zip(self.parts_of(rule), parts, strict=True)
        return Derivation(
            self, rule, tuple(g.derive(p) if isinstance(p, str) else p for g, p in given)
        )

    def of_size(self, size: int) -> list[Derivation]:
        """Every term of exactly that size."""
        if size not in self._by_size:
            found = (
                Derivation(self, rule, parts)
                for rule in self.rules
                for parts in tuples_of_size(self.parts_of(rule), size - rule.size)
            )
            self._by_size[size] = [one for one in found if one.leaves <= self.max_leaves]
        return self._by_size[size]

    def smallest(self) -> Derivation:
        return next(found for size in itertools.count() for found in self.of_size(size))

    def draw(self, below: Below) -> Derivation:
        """A random term. Those with few leaves are the likelier."""
        most = self.max_leaves
        return self._draw(below, 1 + min(below(most), below(most)) if most > 1 else 1)

    def _draw(self, below: Below, leaves: int) -> Derivation:
        is_leaf = leaves == 1 and (not self._weighted(1, 1) or below(5) < 3)
        rule = _pick(below, self._weighted(0, 0) if is_leaf else self._weighted(1, leaves))
        shares = [1] * rule.branches
        for _ in range(leaves - rule.branches if shares else 0):
            shares[below(len(shares))] += 1
        parts = (
            part.draw(below) if part else self._draw(below, shares.pop()) for part in rule.parts
        )
        return Derivation(self, rule, tuple(parts))

    @functools.cache  # noqa: B019 (grammars last as long as the program)
    def _weighted(self, least: int, most: int) -> list[Rule]:
        """The rules with that many branches, each as often as its weight says."""
        return [r for r in self.rules if least <= r.branches <= most for _ in range(r.weight)]


def tuples_of_size(grammars: Sequence[Grammar], size: int) -> Iterator[tuple[Derivation, ...]]:
    """Every way to take a term from each grammar, so that their sizes add up to `size`."""
    if not grammars:
        yield from [()] if size == 0 else []
        return
    for last in range(size + 1):
        if others := list(tuples_of_size(grammars[:-1], size - last)):
            yield from ((*rest, one) for one in grammars[-1].of_size(last) for rest in others)


def _pick(below: Below, options: Sequence[T]) -> T:
    return options[below(len(options))] if len(options) > 1 else options[0]
