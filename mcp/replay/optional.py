"""The packages that only parallel search needs."""

from importlib import import_module
from typing import Any


def optional(package: str) -> Any:
    try:
        return import_module(package)
    except ImportError as error:
        advice = 'run `pip install ".[parallel]"` in a clone of monadic-cp'
        raise ImportError(f"parallel search needs {package}: {advice}") from error
