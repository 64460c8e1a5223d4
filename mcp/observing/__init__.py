"""Watching a run. The observed loop is a subclass, so that a run with no observer pays nothing."""

from .constraints import ObservedConstraint
from .loop import ObservedLoop
from .observer import ObservedNode, Observer
from .scope import ObservedScope

__all__ = ["ObservedConstraint", "ObservedLoop", "ObservedNode", "ObservedScope", "Observer"]
