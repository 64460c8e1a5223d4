"""The global constraints. Each is one class, with its meaning and its decomposition."""

from .automata import regular
from .counting import bin_packing, global_cardinality
from .different import all_different, n_values
from .scheduling import cumulative, no_overlap, no_overlap_2d
from .sequences import circuit, inverse, lex_less, subcircuit
from .tables import table

__all__ = [
    "all_different",
    "bin_packing",
    "circuit",
    "cumulative",
    "global_cardinality",
    "inverse",
    "lex_less",
    "n_values",
    "no_overlap",
    "no_overlap_2d",
    "regular",
    "subcircuit",
    "table",
]
