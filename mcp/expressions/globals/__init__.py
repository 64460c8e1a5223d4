"""The global constraints. Each is one class, with its meaning and its decomposition."""

from .different import all_different
from .scheduling import cumulative, no_overlap
from .sequences import circuit, inverse, lex_less
from .tables import table

__all__ = ["all_different", "circuit", "cumulative", "inverse", "lex_less", "no_overlap", "table"]
