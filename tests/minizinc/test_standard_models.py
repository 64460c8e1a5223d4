"""A model that MiniZinc accepts passes the pre-compiler untouched, even if it uses our words."""

import subprocess

import pytest

from mcp.minizinc.precompiler import precompile
from mcp.minizinc.scopes import ATOMS, SEARCHES

X = "array[1..3] of var 1..3: x;\n"
HOW = "input_order, indomain_min"
OUR_WORDS = sorted({*ATOMS, *SEARCHES, "svar", "size"} - {"let"})

# WORD stands for one of our words, and `@` for a number that keeps the model's own names apart.
USES = {
    "field": f"""array[1..2] of record(var 1..3: WORD): t@;
        ann: s@ = int_search([k.WORD | k in t@] ++ [t@[1] . WORD], {HOW});""",
    "record literal": f"any: s@ = int_search([(WORD: x[1], b: 2).WORD], {HOW});",
    "generators": f"""ann: s@ = seq_search([int_search([x[WORD]], {HOW}) | i, WORD in 1..3 where WORD > i]
        ++ [int_search([x[WORD]], {HOW}) | i in 1..2, WORD = i + 1 where WORD > 2,]);""",
    "generator call": f"ann: s@ = int_search([sum(i in 1..2, WORD = i)(x[WORD])], {HOW});",
    "set generator": f"ann: s@ = int_search([x[i] | i in {{WORD | WORD in 1..<3}}], {HOW});",
    "index": f"ann: s@ = int_search([WORD: x[WORD] | WORD ∈ 1..3], {HOW});",
    "let": f"ann: s@ = let {{ any: WORD = (1, x[2]); constraint WORD.1 ≤ 2, }} in int_search([WORD.2], {HOW});",
    "quoted name": f"ann: s@ = let {{ int: 'WORD' = 1 }} in int_search([x[WORD]], {HOW});",
    "parameter": f"""function ann: f@(int: WORD = 1,) :: promise_total = int_search([x[WORD]], {HOW});
        ann: s@ = f@(WORD: 2);""",
    "string": f"""ann: s@ = let {{ string: t = "WORD(\\("; WORD(" ++ /* " */ "\\(1 % WORD(
        )"))" }} in int_search(x, {HOW});""",
}
DECLARATIONS = [
    "int: WORD = 1;",
    "int: 'WORD' :: add_to_output = 1;",
    "1..3: WORD; WORD = 1;",
    "any: WORD = 1;",
    "enum E = {other} ++ {WORD};",
    "enum E; E = F(1..2) ++ {WORD};",
    "enum E;",
    "array[1..2] of record(var 1..3: a, int: b): WORD;",
    "tuple(record(int: a), int): WORD = ((a: 1), 2);",
    "var {i | i in 1..3 where i != 2}: WORD;",
    "var 1..let { int: n = 3 } in n: WORD;",
    "type WORD = 1..3;",
    "annotation WORD;",
    'include "sub/one.mzn";',
]
FUNCTIONS = [
    "function var int: WORD(var int: v) = v;",
    "var int: WORD(var int: v) = v;",
    "function record(var int: a): WORD(var int: v) = (a: v);",
    "test WORD(int: v) = true;",
    "enum E = WORD(1..3);",
    "enum E; E = {other} ++ WORD(1..3);",
]


def is_untouched(folder, text, *others):
    (folder / "m.mzn").write_text(text, encoding="utf-8")
    return precompile(folder / "m.mzn", [folder / name for name in others]) == text


def using(word):
    return X + "\n".join(
        use.replace("WORD", word).replace("@", str(i)) for i, use in enumerate(USES.values())
    )


def test_our_words_as_local_names_and_fields(tmp_path):
    assert [word for word in OUR_WORDS if not is_untouched(tmp_path, using(word))] == []


def test_those_uses_are_standard(tmp_path, newest_minizinc):
    (tmp_path / "m.mzn").write_text(using("depth"), encoding="utf-8")
    command = ["minizinc", "--solver", "gecode", "--model-check-only", tmp_path / "m.mzn"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("word", ["time", "nodes", "fail", "split", "priority", "limit"])
def test_our_words_as_the_models_own_names(tmp_path, word):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/one.mzn").write_text('include "two.mzn";')
    (tmp_path / "sub/two.mzn").write_text(f'include "one.mzn"; record(int: a): {word};')
    uses = [(each, f"[x[1] + {word}]") for each in DECLARATIONS]
    uses += [(each, f"[{word}(1), {word}^-1(2)]") for each in FUNCTIONS]
    for declaration, xs in uses:
        text = f"{X} {declaration.replace('WORD', word)} solve :: int_search({xs}, {HOW}) satisfy;"
        assert is_untouched(tmp_path, text), text


@pytest.mark.parametrize(
    "rest",
    [
        f"record(var 1..3: time): r; solve :: int_search(x, {HOW}) minimize r.time;",
        f"solve :: int_search([v | v in x where ub(v) < infinity], {HOW}) satisfy;",
        f"solve :: int_search([min(v, infinity) - lb(v) | v in x], {HOW}) satisfy;",
        f"""function ann: from(int: i) = if i = 0 then int_search(x, {HOW}) else from(i - 1) endif;
            solve :: from(500) satisfy;""",
        f"""annotation on(var int: v) = on([v]); annotation on(array[int] of var int: v) = int_search(v, {HOW});
            solve :: on(x[1]) satisfy;""",
        f"solve :: int_search({'(' * 300}x{')' * 300}, {HOW}) satisfy;",
        f"int: 'a\";b' = 1; solve :: int_search([x['a\";b']], {HOW}) satisfy;",
        f"int: depth = 1; solve :: int_search(x ??? a later syntax with depth, {HOW}) satisfy;",
    ],
    ids=lambda text: text[:50],
)
def test_more_standard_models(tmp_path, rest):
    assert is_untouched(tmp_path, X + rest)


def test_members_of_an_enum_that_come_with_the_data(tmp_path):
    model = tmp_path / "m.mzn"
    model.write_text("enum E; var E: e; solve :: post(e = time, prune) satisfy;")
    (tmp_path / "e.json").write_text('{"E": [{"e": "money"}, {"e": "time"}]}')
    assert "mcp_term(e = time)" in precompile(model, [tmp_path / "e.json"])
    assert "mcp_term(e = time)" in precompile(model, defines=["E = {money, time}"])
    assert 'mcp_call("time"' in precompile(model, defines=["E = {money}"])


def test_a_selection_of_ours_is_not_taken_for_a_member(tmp_path):
    assert not is_untouched(tmp_path, f"{X} enum E; solve :: int_search(x, firstfail, min) satisfy")
