"""The benchmark beside Gecode's own interpreter. Nothing here looks at a time."""

import pytest
from minizinc_suite import Result, flattened, main, verdict


@pytest.mark.parametrize(
    ("goal", "better", "worse"),
    [
        ("minimize", Result("solved", 4, 3), Result("solved", 4, 5)),
        ("maximize", Result("solved", 4, 5), Result("solved", 4, 3)),
        ("minimize", Result("solved", 4, 9), Result("unknown", 4)),
        ("minimize", Result("optimal", 3.9, 3), Result("solved", 4, 3)),
        ("satisfy", Result("solved", 0.5), Result("solved", 2)),
    ],
)
def test_the_verdict_treats_both_sides_alike(goal, better, worse):
    assert (verdict(goal, better, worse), verdict(goal, worse, better)) == ("ahead", "behind")
    assert verdict(goal, better, better) == "level"


@pytest.mark.parametrize("proof", [Result("optimal", 1, 5), Result("unsatisfiable", 1)])
def test_a_proof_that_the_other_side_refutes_is_a_conflict(proof):
    found = Result("solved", 4, 3)
    assert verdict("minimize", proof, found) == verdict("minimize", found, proof) == "conflict"


def test_both_sides_solve_a_problem_with_their_own_propagators(minizinc, tmp_path, capsys):
    (tmp_path / "sums").mkdir()
    model, data = tmp_path / "sums/m.mzn", tmp_path / "sums/three.dzn"
    model.write_text("""include "globals.mzn"; int: n; array[1..n] of var 1..5: x;
        constraint alldifferent(x); solve maximize sum(x);""")
    data.write_text("n = 3;")
    main([str(tmp_path), "--cache", str(cache := tmp_path / "cache")])
    assert capsys.readouterr().out.count("optimal 12") == 2
    for side in ("ours", "gecode"):
        assert "all_different_int(" in flattened([model, data], side, cache).read_text()
