from math import inf

import pytest
from common.files import BadFile
from mps.files import read_program

from ..support import installed

PLAIN = """NAME          PLAIN
ROWS
 N  COST
 L  CAP
COLUMNS
    X         COST                 2   CAP                  1
    Y         COST                 1   CAP                  1
RHS
    RHS       CAP                  4
BOUNDS
 UP BND       X                    3
ENDATA
"""


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "in.mps").write_text(text)
        return tmp_path / "in.mps"

    return save


def assert_read_as_highs_does(path):
    installed("highs")
    highs = pytest.importorskip("highspy").Highs()
    highs.silent()
    highs.readModel(str(path))
    lp, ours = highs.getLp(), read_program(path)
    whole = [kind.name == "kInteger" for kind in lp.integrality_]
    columns = zip(lp.col_names_, lp.col_lower_, lp.col_upper_, whole, lp.col_cost_, strict=True)
    assert ours.columns == list(columns) and ours.offset == lp.offset_
    assert [row[:2] for row in ours.rows] == list(zip(lp.row_lower_, lp.row_upper_, strict=True))
    for i, row in enumerate(ours.rows):
        _, indices, values = highs.getRowEntries(i)
        assert row.terms == list(zip(values, indices, strict=True))


@pytest.mark.parametrize("name", ["flugpl", "egout", "lseu"])
def test_published_files_are_read_as_highs_reads_them(data, name):
    assert_read_as_highs_does(data / f"mip/{name}.mps")


def test_each_range_and_bound_is_read_as_highs_reads_it(saved):
    bounds = ["LO B a -2", "UP B b 2", "FX B c 2", "FR B d", "MI B e", "PL B f", "BV B g"]
    bounds += ["LI B h 1", "UI B i 5", "UP B j 1e30", "LO k 1", "BV B l 1"]
    lines = ["NAME", "ROWS", " N obj", " N spare", " L p", " G q", " E r", " E s", " G t"]
    lines += ["COLUMNS", *(f" {x} obj 1 {'pqrst'[i % 5]} 2" for i, x in enumerate("abcdefghijkl"))]
    lines += [" M 'MARKER' 'INTORG'", " m p 1 spare 1", " M 'MARKER' 'INTEND'"]
    lines += ["RHS", " RHS obj 7 p 1", " RHS q 2 r 3", " s 4"]
    lines += ["RANGES", " R p -5 q -6", " R r 7 s -8"]
    lines += ["BOUNDS", *(f" {bound}" for bound in bounds), "ENDATA\n"]
    assert_read_as_highs_does(saved("\n".join(lines)))


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace("ROWS", "OBJSENSE MAXIMIZE\nROWS"),
        PLAIN.replace("ROWS", "OBJSENSE\n    Maximize\nROWS"),
        PLAIN.replace("ROWS", "objsense max\nrows"),
        PLAIN.replace("ENDATA", "OBJSENSE MAX\nENDATA"),
        "OBJSENSE\n MAX\n" + PLAIN,
        "*SENSE:Maximize\n" + PLAIN,
        "*SENSE:Maximize\n" + PLAIN.replace("CAP ", "C AP").replace("CAP\n", "C AP\n"),
        "*SENSE:Maximize\n" + PLAIN.replace(" X   ", " X 1 ").replace(" Y   ", " NAME"),
        "OBJSENSE MAX\nOBJNAME COST\n" + PLAIN.replace("ROWS", "ROWS\n N OTHER"),
    ],
)
def test_a_maximum_however_it_is_asked_for(output, saved, text):
    installed("highs")
    assert "objective 7 is proved optimal" in output("mip", saved(text))


EVERY_NAME = """NAME {model}
OBJNAME
 {cost}
ROWS
 N spare
 N {cost}
 L {row}
COLUMNS
 {marker} 'MARKER' 'INTORG'
 {column} {cost} 2 {row} 1
 {marker} 'MARKER' 'INTEND'
RHS
 {side} {row} 4
RANGES
 {width} {row} 1
BOUNDS
 UP {bounds} {column} 9
ENDATA
"""
PLACES = ["model", "cost", "row", "marker", "column", "side", "width", "bounds"]
HEADINGS = ["NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "BOUNDS", "ENDATA", "SOS"]


@pytest.mark.parametrize("name", ["*RHS*", "*x", "**", "#x", "$x", "MARKER", "MAX", "1", *HEADINGS])
def test_a_name_may_look_like_a_comment_or_a_heading(saved, name):
    for place in PLACES:
        names = dict(zip(PLACES, PLACES, strict=True)) | {place: name}
        expected = ([(names["column"], 0, 9, True, 2)], [(3, 4, [(1, 0)])], 0, False)
        assert read_program(saved(EVERY_NAME.format(**names))) == expected, place


@pytest.mark.parametrize("name", HEADINGS)
def test_a_column_named_like_a_heading_need_not_be_indented(saved, name):
    assert read_program(saved(PLAIN.replace("    Y ", f"{name} "))).columns[1].name == name


@pytest.mark.parametrize("comment", ["* X CAP 5", "*RHS* CAP 5", "   * a remark", "  *****"])
def test_a_comment_may_stand_anywhere(saved, comment):
    expected = read_program(saved(PLAIN))
    assert read_program(saved(PLAIN.replace("\n", f"\n{comment}\n"))) == expected


def test_a_negative_upper_bound_alone_leaves_no_lower_one(output, saved, capsys):
    installed("highs")
    text = "OBJSENSE MAX\n" + PLAIN.replace(" 3\n", "-3\n")
    assert read_program(saved(text)).columns[0][1:3] == (-inf, -3)
    assert "no lower bound: X" in capsys.readouterr().err
    assert "objective 1 is proved optimal" in output("mip", saved(text))
    assert "no solution" in output("mip", saved(text.replace("ENDATA", " LO BND X 0\nENDATA")))


@pytest.mark.parametrize(
    ("coefficient", "expected"),
    [
        ("1e-12", "objective 4e+12 is proved"),
        ("1e-25", "or less taken as 0:\nobjective 5e+12 is proved"),
    ],
)
def test_a_tiny_coefficient_counts_or_the_verdict_says_so(output, saved, coefficient, expected):
    installed("highs")
    text = PLAIN.replace("1   CAP                  1", f"1 CAP {coefficient}")
    text = "OBJSENSE MAX\n" + text.replace("ENDATA", " UP BND Y 5e12\nENDATA")
    assert expected in output("mip", saved(text))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ROWS", "OBJSENSE LARGEST\nROWS", "line 2: .* MAX or MIN"),
        ("  4", "4,5", "line 9: .* '4,5'"),
        ("BND       X", "BND       Z", "line 11: .* no column 'Z'"),
        (" UP BND       X                    3", " BV BND Z", "line 11: .* no column 'Z'"),
        ("RHS\n", "    X CAP 5\nRHS\n", "line 8: .* second value"),
        ("ENDATA", " UP BND X 9\nENDATA", "line 12: .* already has the bound 3"),
        ("RHS       CAP", "*RHS*     CUP", "line 9: .* no row 'CUP'"),
        ("RHS\n", "RHS\n  * Week 1\n", "line 9: .* put its . in column 1"),
        ("ENDATA", "", "cut short"),
        ("ENDATA", "QUADOBJ\n X X 1\nENDATA", "QUADOBJ is not supported"),
        (" UP", " SC", "semi-continuous"),
    ],
)
def test_nothing_is_skipped_or_guessed(saved, old, new, message):
    with pytest.raises(BadFile, match=message):
        read_program(saved(PLAIN.replace(old, new)))
