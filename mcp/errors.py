"""The exceptions of the library."""

import inspect
import reprlib
from collections.abc import Iterable


class NotFixed(ValueError):
    """The value of a variable was needed, and it has none yet."""


class Unsupported(TypeError):
    """The solver cannot take this constraint or variable."""


# These two are signals to the loop. They pass through users' transformers and solvers, so an
# `except Exception` must not catch them.


class Inconsistent(BaseException):
    """Propagation found a conflict: the node fails."""


class TimeUp(BaseException):
    """The time limit has passed: the run ends."""


def unknown_name(kind: str, name: object, known: Iterable[str]) -> ValueError:
    """The error for a misspelt option."""
    import difflib  # only here: it would slow every import

    names = list(known)
    close = difflib.get_close_matches(str(name).lower(), names, n=1)
    guess = f" Did you mean {close[0]!r}?" if close else ""
    return ValueError(f"unknown {kind} {name!r}.{guess} Choose from: {', '.join(names)}")


def missing_solver(name: str, library: str, package: str, error: ImportError) -> ImportError:
    """The error for a solver whose library cannot be imported."""
    if "undefined symbol" in str(error) and "highs" in str(error).lower():
        # Each carries a `libhighs.so.1`, and the second to be loaded gets that of the first.
        return ImportError(
            f'solver="{name}" cannot be loaded, since highspy 1.15 and OR-Tools clash in one '
            'process: run `pip install -U "highspy!=1.15.*"`'
        )
    return ImportError(f'solver="{name}" needs {library}: run `pip install {package}`')


def not_a_search(thing: object, place: str) -> TypeError:
    """The error for a value where a search belongs, with how to make a search of it."""
    if isinstance(thing, bool) or getattr(thing, "_is_constraint", False):
        advice = "to add a constraint write post(c), and to test a Python value guard(ok)"
    elif inspect.isgenerator(thing):
        advice = "put @do on the generator function"
    elif callable(thing):
        advice = "call it with the arguments that it needs, inside a lambda if they come from >>"
    elif isinstance(thing, list | tuple) and thing and hasattr(thing[0], "bind"):
        advice = "combine several with alt(*ss), and_(ss) or or_(ss)"
    elif thing is None:
        advice = "is a return missing? To yield no value write pure(None)"
    else:
        advice = "to yield a value write pure(v), and to read a variable value(x)"
    return TypeError(f"{place} must be a search, not {reprlib.repr(thing)}: {advice}")


def bad_reply(reply: object, sender: object, message: str) -> TypeError:
    return TypeError(
        f"{sender} replied {type(reply).__name__} to {message}. Go fits start, enter and exit on "
        "success; Post and Rank fit enter; Stop fits exit when pruned"
    )
