"""NumPy arrays of expressions. This module loads NumPy, so it is imported only when needed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from .containers import as_lists, has_labels, is_array, is_expression, labels_of, require_one_order
from .ufuncs import REPLACEMENTS
from .weights import as_weight

try:
    import numpy as np
except ImportError as error:
    raise ImportError("an array of variables needs NumPy: run `pip install numpy`") from error

_COMPARISONS = (np.equal, np.not_equal, np.less, np.less_equal, np.greater, np.greater_equal)


class ExprArray(np.ndarray[Any, np.dtype[np.object_]]):
    """An array of expressions. Comparing it gives an array of constraints, and not of truths."""

    _is_of_expressions = True  # lets modules that do not load NumPy tell it from a plain array
    __array_priority__ = 1.0  # makes `weights.dot(xs)` one of these too

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        """NumPy calls this for each operator, and for `sum`, `max`, `all` and their like."""
        inputs = tuple(_with_weights(_checked(operand)) for operand in inputs)
        outputs = options.get("out")
        if outputs:
            options["out"] = tuple(map(np.asarray, outputs))
        ours = REPLACEMENTS.get(ufunc.__name__)
        if ours and ufunc.nin == 2:
            result = _by_lists(ufunc, method, inputs, options)
        else:
            if ours:
                ufunc = np.frompyfunc(ours, 1, 1)
            elif ufunc in _COMPARISONS:
                options["dtype"] = object
            result = getattr(ufunc, method)(*map(_plain, inputs), **options)
        return outputs[0] if outputs else _wrapped(result)

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        """NumPy calls this for `concatenate`, `where` and others that would give a plain array."""
        if any(hasattr(kind, "mask") for kind in types):
            for arg in args:
                for operand in arg if isinstance(arg, list | tuple) else [arg]:
                    _refuse_masked(operand)
        if function is np.dot:
            args = tuple(map(_with_weights, args))
        return _wrapped(super().__array_function__(function, types, args, options))

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, np.matrix):
            raise TypeError(
                "* with a numpy.matrix has two meanings: write @ for the matrix product, "
                "or numpy.multiply to multiply item by item"
            )
        return super().__mul__(other)

    def dot(self, other: Any, out: Any = None) -> Any:
        return np.dot(self, other, out)  # NumPy's method would not ask `__array_function__`


def _refuse_masked(thing: Any) -> None:
    if isinstance(thing, np.ndarray) and np.any(getattr(thing, "mask", False)):
        raise TypeError(
            "an array with masked cells cannot be combined with expressions: "
            "give those cells a value with .filled(0), or select the others with ~array.mask"
        )


def _checked(operand: Any) -> Any:
    """The operand, in a form that neither loses a mask nor asks for truth values."""
    if type(operand) in (ExprArray, np.ndarray, int):
        return operand
    _refuse_masked(operand)
    if isinstance(operand, np.ndarray) and hasattr(operand, "mask"):
        return np.asarray(operand)
    if has_labels(operand) and any(map(is_expression, operand.to_numpy().flat)):
        return _of_objects(operand)
    return operand


def _with_weights(operand: Any) -> Any:
    """NumPy would widen a short float, and it would then print as another decimal."""
    if type(operand) in (np.ndarray, np.float32, np.float16) and operand.dtype.char in "ef":
        return np.fromiter(map(as_weight, operand.flat), object).reshape(operand.shape)
    return operand


def _of_objects(operand: Any) -> Any:
    _refuse_masked(operand)
    operand = _with_weights(operand)
    if is_array(operand) and not (
        isinstance(operand, np.ndarray) and operand.dtype.kind in "biufO"
    ):
        return np.array(as_lists(operand), object).reshape(np.shape(operand))
    return np.asarray(operand, object)


def _plain(thing: Any) -> Any:
    return thing.view(np.ndarray) if isinstance(thing, ExprArray) else thing


def _wrapped(thing: Any) -> Any:
    is_of_objects = isinstance(thing, np.ndarray) and thing.dtype == object
    return thing.view(ExprArray) if is_of_objects else thing


def _by_lists(ufunc: np.ufunc, method: str, inputs: Sequence[Any], options: Any) -> Any:
    function = REPLACEMENTS[ufunc.__name__]  # ours takes a list, where NumPy's takes two
    options.pop("dtype", None)  # `all` and `any` ask for bools
    if method != "reduce" or options.get("where", True) is not True or "out" in options:
        pairwise = np.frompyfunc(lambda a, b: function([a, b]), 2, 1, identity=ufunc.identity)
        return getattr(pairwise, method)(*map(_plain, inputs), **options)
    # One constraint on a whole row, where pairs would need a variable for each step.
    array, axis = _plain(inputs[0]), options.get("axis", 0)
    axes = tuple(range(array.ndim)) if axis is None else tuple(np.atleast_1d(axis))
    rows = np.moveaxis(array, axes, range(-len(axes), 0))
    first = [options["initial"]] if "initial" in options else []
    result = np.empty(rows.shape[: rows.ndim - len(axes)], object)
    for place in np.ndindex(result.shape):
        result[place] = function([*first, *rows[place].flat])
    return np.expand_dims(result, axes) if options.get("keepdims") else result[()]


def elementwise(function: Callable[..., Any], *operands: Any) -> Any:
    """`function` of the items at each place of the arrays. A lone term stands at every place."""
    sides = zip(("the left side", "the right side"), map(labels_of, operands), strict=False)
    require_one_order("an operator", dict(sides))
    arrays = [_of_objects(operand) for operand in operands]
    return _wrapped(np.frompyfunc(function, len(arrays), 1)(*arrays))


def broadcast(items: Sequence[Any], shape: tuple[int, ...], wider: tuple[int, ...]) -> list[Any]:
    """The items of an array of one shape, repeated to fill a wider one."""
    return list(np.broadcast_to(np.fromiter(items, object, len(items)).reshape(shape), wider).flat)


def of_expressions(es: Sequence[Any], shape: tuple[int, ...]) -> ExprArray:
    """It is read-only, since every branch of a search gets the same one."""
    array = np.fromiter(es, object, len(es)).reshape(shape).view(ExprArray)
    array.flags.writeable = False
    return array


def of_values(values: Sequence[Any], shape: tuple[int, ...]) -> Any:
    """A plain array. Integers that 64 bits cannot hold stay Python's, and do not become floats."""
    exact = np.array(values, object).reshape(shape)
    if any(isinstance(value, int) and abs(value) >= 2**63 for value in exact.flat):
        return exact
    return exact.astype(
        float if any(isinstance(value, float) for value in exact.flat) else np.int64
    )
