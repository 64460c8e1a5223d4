"""Model answers to lesson 2."""

import itertools

from mcp import *


@do
def pairs():
    a = yield stream(itertools.count())
    b = yield stream(itertools.count())
    return a, b


def pay(amount, coins, paid=()):
    if amount == 0:
        return pure(paid)
    usable = choose(coin for coin in coins if coin <= amount)
    return usable >> (
        lambda coin: priority(len(paid) + 1, pay(amount - coin, coins, (*paid, coin)))
    )
