"""What users may rely on. A line of `public_api.txt` may be added or widened, but never lost."""

import argparse
import enum
import inspect
from importlib import import_module
from pathlib import Path
from unittest import mock

import pytest

from mcp.minizinc.commands import fzn_mcp, monadic_cp

PINNED = Path(__file__).with_name("public_api.txt").read_text().splitlines()


class Shown(str):
    __repr__ = str.__str__


def signature(function):
    def default(value):
        if isinstance(value, tuple):
            return f"({', '.join(map(default, value))})"
        if type(value) is object:
            return "<absent>"
        return value.__name__ if callable(value) else repr(value)

    parameters = [
        p.replace(
            annotation=p.empty,
            default=p.default if p.default is p.empty else Shown(default(p.default)),
        )
        for p in inspect.signature(getattr(function, "func", function)).parameters.values()
        if not (p.name.startswith("_") or p.name == "self")
    ]
    return str(inspect.Signature(parameters))


def members(cls):
    for name in {*vars(cls), *inspect.get_annotations(cls)}:
        member = getattr(cls, name, None)
        is_method = inspect.isfunction(member) or inspect.ismethod(member)
        if not name.startswith("_"):
            yield f".{name}{signature(member) if is_method else ''}"


def names(module):
    for name in import_module(module).__all__:
        thing, full = getattr(import_module(module), name), f"{module}.{name}"
        if not isinstance(thing, type):
            yield full + (signature(thing) if callable(thing) else "")
            continue
        is_made_here = {"__init__", "__new__"} & set(vars(thing)) and not (
            issubclass(thing, enum.Enum) or getattr(thing, "_is_protocol", False)
        )
        shown = signature(thing) if is_made_here else ""
        yield f"class {full}{'' if shown == '()' else shown}"
        yield from sorted(full + member for member in members(thing))


def flags(parser):
    for action in parser._actions:
        if isinstance(action.choices, dict):
            for command in action.choices.values():
                yield from flags(command)
        elif action.help != argparse.SUPPRESS:
            words = [", ".join(action.option_strings), action.metavar, *(action.choices or ())]
            yield " ".join([parser.prog, *filter(None, words)])


def parser_of(command):
    with (
        mock.patch.object(argparse.ArgumentParser, "parse_known_args", autospec=True) as parse,
        pytest.raises(ValueError),  # the mock gives nothing to unpack
    ):
        command([])
    return parse.call_args.args[0]


def described():
    for module in ("mcp", "mcp.extending", "mcp.neighbourhoods", "mcp.laws", "mcp.minizinc"):
        yield from names(module)
    for command in (monadic_cp, fzn_mcp):
        yield from flags(parser_of(command))


def test_names_signatures_and_flags_are_the_pinned_ones():
    assert list(described()) == PINNED


@pytest.mark.parametrize(("command", "words"), [(fzn_mcp, []), (monadic_cp, ["solve"])])
def test_a_flag_cannot_be_abbreviated(command, words, capsys):
    with pytest.raises(SystemExit):
        command([*words, "model.fzn", "--stat"])
    assert "unrecognized arguments: --stat" in capsys.readouterr().err
