"""The exceptions of the library, and the messages for common mistakes."""

import inspect
import reprlib
import warnings
from collections.abc import Iterable, Sequence


class NotFixed(ValueError):
    """The value of a variable was needed, and it has none yet."""


class Unsupported(TypeError):
    """The solver cannot take this constraint or variable."""


# These two are signals to the loop. They pass through users' transformers and solvers, so an
# `except Exception` must not catch them.


class Inconsistent(BaseException):
    """Propagation found a conflict: the node fails."""


class TimeUp(BaseException):
    """The time limit has passed, or the run was closed: it ends."""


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
        "success; Post and Rank fit enter; Stop fits exit when pruned; Detour fits "
        "before_branching"
    )


def warn_of_misspelt_messages(transformer: type, unanswered: Sequence[str]) -> None:
    """A method that is named almost like a message that the class lacks would never be called."""
    own = [name for name, member in vars(transformer).items() if inspect.isfunction(member)]
    for name in (name for name in own if not name.startswith("_")):
        plain = name.lower().removeprefix("on").removeprefix("handle").strip("_")
        for message in (message for message in unanswered if _is_one_slip_from(plain, message)):
            warnings.warn(
                f"{transformer.__name__}.{name} is no message of the protocol, so no run calls "
                f"it: did you mean {message}?",
                stacklevel=3,
            )


def _is_one_slip_from(typed: str, word: str) -> bool:
    """Is it the word, but for one letter that is missing, extra, wrong or out of place?"""

    def less_a_letter(text: str) -> set[str]:
        return {text[:i] + text[i + 1 :] for i in range(len(text) + 1)}

    return typed[:1] == word[:1] and not less_a_letter(typed).isdisjoint(less_a_letter(word))
