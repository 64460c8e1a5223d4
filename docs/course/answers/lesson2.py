"""Model answers to lesson 2."""

from itertools import count

from mcp import *


@do
def pairs():
    a = yield stream(count())
    b = yield stream(count())
    return a, b


def pay(amount, coins, paid=()):
    if amount == 0:
        return pure(paid)
    usable = choose(coin for coin in coins if coin <= amount)
    return usable >> (
        lambda coin: priority(len(paid) + 1, pay(amount - coin, coins, (*paid, coin)))
    )
