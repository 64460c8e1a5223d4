"""What `discover` is given, as symbols: how each is written, and the kinds of its arguments."""

from __future__ import annotations

import inspect
import operator
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ..monad import Search
from .equations import CONDITION, CONSTRAINT, NUMBER, OBJECTIVE, SEARCH, VALUE, Kind, Symbol

_OPERATORS: dict[str, list[Callable[..., Any]]] = {
    "|": [operator.or_, Search.__or__],
    ">>": [operator.rshift, Search.__rshift__],
    "<<": [operator.lshift, Search.__lshift__],
}

_KINDS: dict[str, Kind] = {
    **dict.fromkeys(["c", "d", "condition"], CONDITION),
    **dict.fromkeys(["p", "q", "constraint"], CONSTRAINT),
    **dict.fromkeys(["m", "n", "k", "most", "lo", "hi"], NUMBER),
    **dict.fromkeys(["v", "w", "value"], VALUE),
    **dict.fromkeys(["obj", "e"], OBJECTIVE),
}


def symbols(given: Iterable[Any]) -> list[Symbol]:
    found: list[Symbol] = []
    for each in given:
        if isinstance(each, Mapping):
            found += [_symbol(thing, name) for name, thing in each.items()]
        elif isinstance(each, list | tuple):
            found += symbols(each)
        else:
            found.append(_symbol(each, None))
    templates = [symbol.template for symbol in found]
    if repeated := [t for t in templates if templates.count(t) > 1]:
        raise ValueError(
            f"two combinators would both be written {repeated[0].partition('(')[0]}: "
            'name them, as in {"twice": lambda s: s | s}'
        )
    return found


def _symbol(thing: Any, name: str | None) -> Symbol:
    for sign, functions in _OPERATORS.items():
        if thing in functions if callable(thing) else isinstance(thing, str) and thing == sign:
            return Symbol(f"{{}} {sign} {{}}", functions[0], [SEARCH] * 2, is_infix=True)
    if isinstance(thing, Search):
        return Symbol(_literal(name or _operand(repr(thing))), lambda: thing)
    if not callable(thing) or isinstance(thing, type):
        raise TypeError(
            f'discover takes searches, combinators, transformers, "|", ">>" and "<<", not {thing!r}'
        )
    start = _literal(f"{name}(" if name else _start_of_call(thing))
    return _call(thing, start)


def _start_of_call(thing: Any) -> str:
    """Up to the first argument that is still to come, as in `dbs(2, `."""
    if not hasattr(thing, "__name__"):  # a transformer
        return f"{type(thing).__name__}()(" if repr(thing).startswith("<") else f"{thing!r}("
    given = "".join(f"{argument!r}, " for argument in getattr(thing, "args", ()))
    return f"{thing.__name__}({given}"


def _call(thing: Callable[..., Any], start: str) -> Symbol:
    function, given = getattr(thing, "func", thing), len(getattr(thing, "args", ()))
    keywords = getattr(thing, "keywords", None) or {}
    end = _literal("".join(f", {key}={value!r}" for key, value in keywords.items())) + ")"
    needed = [
        p
        for p in list(inspect.signature(function).parameters.values())[given:]
        if p.default is p.empty and p.kind is not p.VAR_KEYWORD and p.name not in keywords
    ]
    if [p.kind for p in needed] == [inspect.Parameter.VAR_POSITIONAL]:
        return Symbol(f"{start}{{}}, {{}}{end}", thing, [SEARCH] * 2)
    if [p.name for p in needed] in (["ss"], ["searches"]):
        return Symbol(f"{start}[{{}}, {{}}]{end}", lambda *ss: thing(list(ss)), [SEARCH] * 2)
    kinds = [_kind(parameter, start) for parameter in needed]
    if start == "post(":  # the one combinator whose `c` is no condition
        kinds = [CONSTRAINT]
    return Symbol(start + ", ".join(["{}"] * len(kinds)) + end, thing, kinds)


def _kind(parameter: inspect.Parameter, start: str) -> Kind:
    annotation = parameter.annotation
    if annotation in (int, "int"):
        return NUMBER
    if parameter.name in _KINDS and "Search" not in str(annotation):
        return _KINDS[parameter.name]
    is_search = annotation is parameter.empty or "Search" in str(annotation).partition("[")[0]
    if is_search and parameter.kind is not parameter.KEYWORD_ONLY:
        return SEARCH
    raise TypeError(
        f"discover has no values for `{parameter.name}` in {start}...): "
        "give that argument yourself, in a function of the others"
    )


def _operand(source: str) -> str:
    return f"({source})" if any(f" {sign} " in source for sign in _OPERATORS) else source


def _literal(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")
