import inspect

from mcp import best_first, bfs, dfs, fail, pure, trace
from mcp.laws import SAME_SEQUENCE, SAME_TREE, Law

from .marking import expect, require_search


def check_fail_is_a_unit(checker):
    stated = checker.answer
    expect(isinstance(stated, Law), "put @law(...) on the function")
    parameters = list(inspect.signature(stated.sides).parameters.values())
    is_general = [p.default for p in parameters] == [inspect.Parameter.empty] and not stated.when
    expect(is_general, "the law is about every search: give it one parameter, and no conditions")
    for source, s in [("pure(0)", pure(0)), ("pure(0) | pure(1)", pure(0) | pure(1))]:
        sides = checker.evaluate(f"fail_is_a_unit.sides({source})")
        expect(isinstance(sides, tuple | list) and len(sides) == 2, "return the two sides")
        for side in sides:
            require_search(side)
        trees = [str(trace(side)) for side in sides]
        checker.run(f"fail_is_a_unit.sides({source})[{int(trees[0] == str(trace(s)))}]")
        is_as_asked = set(trees) == {str(trace(fail | s)), str(trace(s))}
        expect(is_as_asked, f"the sides must be fail | s and s, not {sides[0]} and {sides[1]}")
    checker.keep_as_example()
    is_for_all = set(stated.interpreters) == {dfs, bfs, best_first}
    expect(is_for_all, "the law must be stated for dfs, bfs and best_first")
    checker.evaluate("fail_is_a_unit.check(examples=15)")
    expect(stated.equivalence in (SAME_SEQUENCE, SAME_TREE), "a stronger equivalence holds too")
    return "the law holds, and no stronger one does"


def check_breaks_once(checker):
    pair = checker.evaluate("breaks_once()")
    is_pair = isinstance(pair, tuple | list) and len(pair) == 2 and callable(pair[1])
    expect(is_pair, "return a search and a function")
    require_search(pair[0])
    checker.evaluate("s, f", s=pair[0], f=pair[1])
    sides = ["once(s >> f)", "once(s) >> f"]
    left, right, *again = (checker.run(side, most=1)[0] for side in sides * 4)
    checker.keep_as_example()
    expect(again == [left, right] * 3, "s and f must do the same each time that they are run")
    expect(
        left != right, f"both sides begin with {left[0]!r}" if left else "neither has a solution"
    )
    return f"once(s >> f) begins with {left}, and once(s) >> f with {right}"
