import os
import subprocess
import sys
from pathlib import Path

PROGRAM = """
from typing import assert_type
from returns.maybe import Maybe
from mcp import *

s = choose([1, 2])
assert_type(s >> (lambda v: pure(str(v))), Search[str])
assert_type(s >> pure("t"), Search[str])
assert_type(s << pure("t"), Search[int])
assert_type(s | pure("t"), Search[int | str])
assert_type(s.map(float), Search[float])
assert_type(lds(2, once(s)), Search[int])
assert_type(limit(nodes < 5)(s), Search[int])
assert_type(geom_restart(s, start=5), Search[int])
assert_type(bab(depth, post(True, s)), Search[int])
assert_type(ifthenelse(depth < 1, s, pure("t")), Search[int | str])
assert_type(and_([s, s]), Search[tuple[int, ...]])
assert_type(int_vars(2, 0, 1) >> base_search, Search[tuple[int, ...]])
assert_type(dfs(s).first(), Maybe[int])
assert_type(bfs(seed=1)(s), Run[int])
once(3)  # type: ignore[call-overload]
base_search([], "first_fail", "indomain_max")
base_search([], "frist_fail")  # type: ignore[arg-type]
prefer([], "mxa")  # type: ignore[arg-type]

class Untyped(Transformer):
    def enter(self, seen: str, here: Node) -> str:
        return seen

class Counts(Transformer[int]):
    def start(self, node: Node) -> int:
        return 0

    def enter(self, seen: int, here: Node) -> int | Go[int]:
        return seen if seen < 3 else Go(seen, prune)

class Forgets(Transformer[int, str]):
    def exit(self, seen: int, _: Node, s: Status, v: object) -> None:  # type: ignore[override]
        seen + 1

    def enter(self, seen: int, node: Node) -> Go[int]:
        return Go("seen", prune)  # type: ignore[arg-type]

    def init(self, local: int, node: Node, index: int) -> str:  # type: ignore[override]
        return ""
"""


def test_a_type_checker_follows_the_solutions(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    command = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "program.py"]
    paths = {**os.environ, "MYPYPATH": str(Path(__file__).parents[1])}
    checked = subprocess.run(command, cwd=tmp_path, env=paths, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout
