"""Lets pandas compare columns of expressions, as in `post(df.start >= df.due)`.

pandas forces each cell of a comparison to True or False, and has no hook to prevent that. So if it
is loaded when variables are made, we wrap its one function for comparisons. The wrapper acts
only where that function has just failed on an expression, so no working program changes.
"""

import functools
import sys
from collections.abc import Callable
from typing import Any

from .misuse import ComparedByPandas


def let_pandas_compare_expressions() -> None:
    if "pandas" not in sys.modules:
        return
    for name in ("pandas.core.ops", "pandas.core.ops.array_ops"):
        module: Any = sys.modules.get(name)
        compare = getattr(module, "comparison_op", None)
        if compare is not None and not hasattr(compare, "__wrapped__"):
            module.comparison_op = _cell_by_cell_if_need_be(compare)


def _cell_by_cell_if_need_be(compare: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(compare)
    def comparison_op(left: Any, right: Any, op: Callable[[Any, Any], Any]) -> Any:
        try:
            return compare(left, right, op)
        except ComparedByPandas:
            numpy = sys.modules["numpy"]
            cells = [numpy.asarray(side, dtype=object) for side in (left, right)]
            return numpy.frompyfunc(op, 2, 1)(*cells)

    return comparison_op
