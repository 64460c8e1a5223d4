"""Model answers to lesson 4."""

from mcp import *


def first(k, s):
    return limit(solutions < k, s)


def decide(budget, s):
    return portfolio([limit(nodes < budget, s).map(lambda _: "yes"), pure("unknown")])
