"""The last line of an error message: which of the user's expressions it is about, and where."""

from __future__ import annotations

from ..support.places import Given, is_in_library
from .evaluate import postorder
from .terms import Term


def about_constraint(part: Term, whole: Term) -> str:
    """For a part of a posted constraint. One that a combinator made means nothing to the user."""
    place = getattr(whole, "_place", None)
    if type(place) is tuple and not is_in_library(place[0]):
        return f"\nThe constraint is {part!r}, posted at {place[0]}, line {place[1]}"
    return about_argument(part) or f"\nThe constraint is {part!r}"


def about_expression(e: Term) -> str:
    return about_argument(e) or f"\nThe expression is {e!r}"


def about_argument(e: Term) -> str:
    """For the outermost part of `e` that the user gave to a search. Empty if there is none."""
    for part in reversed(postorder([e])):
        if isinstance(given := getattr(part, "_place", None), Given):
            return (
                f"\nThe expression is {part!r}, given to {given.owner} "
                f"at {given.file}, line {given.line}"
            )
    return ""
