import itertools

from mcp import *

from .marking import expect, same


def full_tree(levels, path=""):
    if levels == 0:
        return pure(path)
    return full_tree(levels - 1, path + "L") | full_tree(levels - 1, path + "R")


def check_Diving(checker):
    for tree, expected in [
        ("pure('a')", "a"),
        ("choose('abc')", "a b c"),
        ("choose('ab') | pure('c')", "a c b"),
        ("(fail | pure('a')) | choose('bc')", "b a c"),
        ("alt(choose('ab'), choose('cde'), pure('f'))", "a c f b d e"),
        ("alt(alt(pure('a')), pure('b'))", "a b"),
        ("full_tree(3)", "LLL RLL LRL LLR RRL RLR LRR RRR"),
    ]:
        run = checker.gives(tree, expected.split(), "interpreter(Diving)")
        expect(run.exhaustive, "your queue has lost a node")
    checker.keep_as_example()
    checker.run("full_tree(2)", "interpreter(Diving)", most=1)
    found, _ = checker.run("pure('a')", "interpreter(Diving)")
    same(found, ["a"], "each queue must begin empty, though an earlier run was left unfinished")
    endless = "stream(itertools.count()) | pure('end')"
    checker.gives(endless, [0, "end", 1], "interpreter(Diving)", most=3)


def check_Bounded(checker):
    for most, tree, expected, dropped in [
        (3, "choose('abc')", "a b c", 0),
        (2, "choose('abc')", "a b", 1),
        (1, "choose('abcd')", "a", 3),
        (9, "choose('ab') | pure('c')", "c a b", 0),
        (2, "choose('ab') | pure('c')", "c a", 1),
        (2, "portfolio([choose('abc'), pure('next')])", "a b next", 1),
        (3, "full_tree(3)", "LLL LRL RLL", 4),
    ]:
        found, run = checker.run(tree, f"interpreter(lambda: Bounded({most}))")
        was_lost = found == expected.split() and run.stats.pruned < dropped
        expect(not was_lost, "a node that does not fit must be given to self.drop")
        same(found, expected.split())
        expect(run.stats.pruned == dropped, f"{dropped} nodes must be dropped")
    checker.keep_as_example()
