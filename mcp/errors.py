"""The exceptions of the library."""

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
