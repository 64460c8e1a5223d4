"""Terms: pieces of Python, written in this library, that a test can build and a student paste."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class Term:
    """Python source. It may use the names of `mcp`, and `xs`, the three variables of a model."""

    source: str
    _is_operand: bool = True
    """Can it stand beside an operator without parentheses?"""

    def build(self, **names: Any) -> Any:
        """Evaluate the source."""
        return eval(_compiled(self.source), {**_library(), **names})

    def __repr__(self) -> str:
        return self.source

    def __format__(self, spec: str) -> str:
        """`{:operand}` adds parentheses where an operator would need them."""
        return f"({self.source})" if spec == "operand" and not self._is_operand else self.source


@functools.lru_cache(maxsize=4096)
def _compiled(source: str) -> Any:
    return compile(source, "<term>", "eval")


@functools.cache
def _library() -> dict[str, Any]:
    library = import_module("..", __package__)
    return {name: getattr(library, name) for name in library.__all__}
