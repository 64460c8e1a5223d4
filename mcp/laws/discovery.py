"""Finding laws, in the manner of QuickSpec (Smallbone, Johansson, Claessen and Algehed).

Terms are tried in order of size. One that the laws so far make equal to an earlier term is
dropped. Any other is run on sample cases. If it behaves as an earlier term does, and the claim
passes a full check, that is a new law. If not, larger terms are built from it.
"""

from __future__ import annotations

import contextlib
import inspect
import itertools
from collections.abc import Iterator, Sequence
from random import Random
from typing import Any

from ..expressions.terms import integer
from ..run import dfs
from .checking import NothingTested
from .counterexample import Case
from .equations import SEARCH, Kind, Symbol, Theory, Tree
from .equivalences import REFINES, SAME_SEQUENCE, Equivalence
from .law import BY_NAME, Interpreter, Law, listed
from .outcomes import Outcome, TooLarge, observe
from .strategies import grammar_of, models
from .symbols import symbols
from .terms import Term

_SAMPLES = 30
_SAMPLE_NODES = 300
_MOST_TERMS = 50_000


def discover(
    *combinators: Any,
    equivalence: Equivalence = SAME_SEQUENCE,
    interpreters: Sequence[Interpreter] = (dfs,),
    size: int = 5,
    examples: int = 40,
    seed: int = 0,
) -> list[Law]:
    """The equations between these combinators that survive testing. They are conjectures.

    Give functions, transformers, constant searches, and "|", ">>" or "<<". A dictionary gives
    them names. Each side of an equation has at most `size` names. Those that follow from smaller
    ones are left out. Each has passed `check(examples=examples, seed=seed)`.

    >>> from mcp import fail, once
    >>> [found.name for found in discover(once, fail, examples=10)]
    ['once(fail) == fail', 'once(once(s)) == once(s)']
    """
    if not isinstance(equivalence, Equivalence) or equivalence is REFINES:
        raise TypeError(f"discover needs an equivalence such as SAME_SET, not {equivalence!r}")
    if integer(size, "size") < 1:
        raise ValueError(f"size must be 1 or more, not {size}")
    if not (given := symbols(combinators)):
        raise TypeError('discover needs some combinators, as in discover("|", fail, once)')
    queues = listed(interpreters, "discover")
    discovery = _Discovery(given, equivalence, queues, examples, seed)
    for each in range(1, size + 1):
        for tree in discovery.terms(each):
            discovery.consider(tree)
    return discovery.laws


class _Discovery:
    def __init__(
        self,
        given: Sequence[Symbol],
        equivalence: Equivalence,
        interpreters: Sequence[Any],
        examples: int,
        seed: int,
    ) -> None:
        self.given, self.equivalence, self.interpreters = given, equivalence, interpreters
        self.examples, self.seed = examples, seed
        kinds = dict.fromkeys([SEARCH, *(kind for symbol in given for kind in symbol.takes)])
        self.variables = {kind: [Symbol(name, gives=kind) for name in kind] for kind in kinds}
        self.theory = Theory(self.variables)
        self.laws: list[Law] = []
        self.samples = _samples([name for kind in kinds for name in kind], Random(seed))
        self.kept = _Classes()
        self.by_size: dict[int, list[Tree]] = {}
        self.considered: set[Tree] = set()

    def terms(self, size: int) -> list[Tree]:
        """Those built from kept terms. The most general come first, and so make the laws."""
        found = [Tree(x) for x in self.variables[SEARCH]] if size == 1 else []
        for symbol in self.given:
            made = (Tree(symbol, parts) for parts in self.arguments(symbol.takes, size - 1))
            found += itertools.islice(made, _MOST_TERMS + 1)
        if len(found) > _MOST_TERMS:
            raise ValueError(
                f"there are more than {_MOST_TERMS:,} terms of size {size}: "
                "give fewer combinators, or a smaller size"
            )
        return sorted(found, key=lambda tree: -len(tree.variables()))

    def arguments(self, kinds: Sequence[Kind], size: int) -> Iterator[tuple[Tree, ...]]:
        if not kinds:
            yield from [()] if size == 0 else []
            return
        for first in range(1, size + 1):
            leaves = [Tree(x) for x in self.variables[kinds[0]]] if first == 1 else []
            for tree in self.by_size.get(first, []) if kinds[0] == SEARCH else leaves:
                yield from ((tree, *rest) for rest in self.arguments(kinds[1:], size - first))

    def consider(self, tree: Tree) -> None:
        if not self.follows(tree, tree.size):
            alike = self.alike(tree)
            # A proof may have to go through larger terms. That is slow, so it is tried last.
            is_known = bool(alike) and self.follows(tree, tree.size + 2)
            if not is_known and not any(self.conjecture(tree, other) for other in alike):
                alike.append(tree)
                self.by_size.setdefault(tree.size, []).append(tree)
        self.considered.add(tree)

    def follows(self, tree: Tree, largest: int) -> bool:
        """Do the laws so far make it equal to a smaller or an earlier term?"""
        equal = self.theory.equal_terms(tree, largest)
        return any(other.size < tree.size or other in self.considered for other in equal)

    def alike(self, tree: Tree) -> list[Tree]:
        """The kept terms that agree with it on every sample. Each is run only until it differs."""
        place = self.kept
        for sample in range(len(self.samples)):
            if not place.members and not place.by_outcome:
                break
            for member in place.members:
                self.subclass(place, member, sample).members.append(member)
            place.members = []
            place = self.subclass(place, tree, sample)
        return place.members

    def subclass(self, place: _Classes, tree: Tree, sample: int) -> _Classes:
        outcome = self.outcome(tree, sample)
        for other, subclass in place.by_outcome:
            if self.equivalence.holds(outcome, other) if outcome and other else outcome is other:
                return subclass
        place.by_outcome.append((outcome, _Classes()))
        return place.by_outcome[-1][1]

    def outcome(self, tree: Tree, sample: int) -> Outcome | None:
        """None if the run is too large."""
        case, names = self.samples[sample], [x.template for x in tree.variables()]
        search = case["model"].build() >> (
            lambda xs: tree.built({name: case[name].build(xs=xs) for name in names})
        )
        interpreter = self.interpreters[sample % len(self.interpreters)]
        with contextlib.suppress(TooLarge):
            return observe(search, interpreter, max_nodes=_SAMPLE_NODES)
        return None

    def conjecture(self, left: Tree, right: Tree) -> bool:
        """Add the law, if it passes a full check."""
        claim = self.law(left, right)
        try:
            found = claim.counterexample(examples=self.examples, seed=self.seed)
        except NothingTested:
            return False
        if found:
            # The case may tell other terms apart too, whichever of their variables is which.
            case = {**self.samples[0], **found.case}
            for order in itertools.permutations(SEARCH):
                self.samples.append(case | {a: case[b] for a, b in zip(SEARCH, order, strict=True)})
            return False
        self.laws.append(claim)
        self.theory.add(left, right)
        return True

    def law(self, left: Tree, right: Tree) -> Law:
        """With the variables of each kind renamed, so that they come in their usual order."""
        unused = {kind: iter(variables) for kind, variables in self.variables.items()}
        used = dict.fromkeys(left.variables() + right.variables())
        renaming = {x: Tree(next(unused[x.gives])) for x in used}
        left, right = left.substituted(renaming), right.substituted(renaming)
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        signature = inspect.Signature([inspect.Parameter(str(x), kind) for x in renaming.values()])

        def sides(*given: Any, **named: Any) -> tuple[Any, Any]:
            arguments = signature.bind(*given, **named).arguments
            return left.built(arguments), right.built(arguments)

        sides.__name__, sides.__signature__ = f"{left} == {right}", signature  # type: ignore[attr-defined]
        return Law(sides, self.equivalence, self.interpreters)


class _Classes:
    """A decision tree: level `i` tells terms apart by their outcomes on sample `i`."""

    def __init__(self) -> None:
        self.members: list[Tree] = []
        self.by_outcome: list[tuple[Outcome | None, _Classes]] = []


def _samples(names: Sequence[str], random: Random) -> list[Case]:
    """Small cases, since each is run very often. Counterexamples supply what they miss."""

    def drawn(name: str) -> Term:
        grammar = grammar_of(models() if name == "model" else BY_NAME[name]())
        assert grammar is not None
        if name in SEARCH:
            return random.choice(grammar.of_size(random.randint(1, 3))).term
        return random.choice([*grammar.typical, grammar.draw(random.randrange)]).term

    return [{name: drawn(name) for name in ["model", *names]} for _ in range(_SAMPLES)]
