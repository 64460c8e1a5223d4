"""Model answers to lesson 8."""

from mcp import *
from mcp.laws import *


@law(SAME_SEQUENCE)  # the left side has two more nodes, so not SAME_TREE
def fail_is_a_unit(s):
    return fail | s, s


def breaks_once():
    return choose([0, 1]), lambda v: guard(v == 1)
