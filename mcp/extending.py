"""What only the authors of extensions need. With `mcp` itself, it is all that ours use.

These names are public, but `from mcp import *` leaves them out.
"""

from .combinator import curried_combinator
from .context import Capabilities, Incumbent, ModelConstraint
from .expressions.arguments import Terms
from .expressions.contents import reads, variables_in
from .expressions.decimals import quotient_parts
from .expressions.terms import Constraint, Term, TermLike, term
from .heuristics.resources import Resource
from .interpreters.solver_search import Answer, SolverSearch
from .protocol import Declaration, Detour
from .run import Options

# fmt: off
__all__ = [
    # Transformers
    "Declaration", "Detour",
    # Primitives
    "Capabilities", "Incumbent", "ModelConstraint", "Resource", "SolverSearch", "Answer",
    # Reading arguments
    "curried_combinator", "term", "Terms", "reads", "variables_in", "quotient_parts",
    # Types for annotations
    "Term", "TermLike", "Constraint", "Options",
]
# fmt: on
