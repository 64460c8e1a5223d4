"""MiniZinc: a pre-compiler for combinators, a FlatZinc interpreter, and the commands over them."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from pathlib import Path

from ..monad import Search
from .flatzinc import read_flatzinc
from .model import Model, checked, posted
from .source import MiniZincError
from .toolchain import flatten

__all__ = ["load", "Model", "MiniZincError"]


def load(
    model: str | os.PathLike[str], *data: str | os.PathLike[str], define: Sequence[str] = ()
) -> Search[Model]:
    """A `.mzn` model with its data, or a `.fzn` file, as a search that yields its variables.

    Each of `define` is an assignment such as "n = 8". The solve item's annotation is not used.
    """
    if Path(model).suffix.lower() == ".fzn":
        if data or define:
            raise MiniZincError("a FlatZinc file takes no data")
        flatzinc = read_flatzinc(Path(model))
    else:
        assignments = [define] if isinstance(define, str) else define
        flatzinc = flatten([Path(model), *map(Path, data)], assignments)
    if checked(flatzinc).assumption:
        warnings.warn(f"{model}: {flatzinc.assumption}", stacklevel=2)
    return posted(flatzinc)
