"""The part of OR-Tools that we use. Its `cp_model` would import pandas too, which takes longer."""

from typing import Any

from ...errors import missing_solver

try:
    from ortools.sat.python import cp_model_helper
except ImportError as error:
    raise missing_solver("cpsat", "OR-Tools", "ortools", error) from error

helper: Any = cp_model_helper
if not hasattr(helper, "CpModelProto"):
    raise ImportError('solver="cpsat" needs OR-Tools 9.15 or later: run `pip install -U ortools`')
