import pickle
import shutil
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import flint
import numpy as np
import pandas as pd
import pytest
import sympy
from awkward_names import NAMES, Page, awkward_solution
from small_instances import KINDS, random_instance

from exactfd import Assignment, Division, InputError, Partitions, solve
from exactfd.readers.solutions import load
from exactfd.verification.verify import verify

BUILDERS = {
    "assignment": lambda table: Assignment(table).utilities,
    "division": lambda table: Division(table).utilities,
    "partitions": lambda table: Partitions([table]).utilities[0],
}
TENTHS = [[0.1, -2.5], [3, 0]]
TABLES = {
    "float64": np.array(TENTHS),
    "float32": np.array(TENTHS, dtype=np.float32),
    "float16": np.array(TENTHS, dtype=np.float16),
    "float32 scalars": [[np.float32(v) for v in row] for row in TENTHS],
    "text array": np.array([["1/10", "-2.5"], ["3", "0"]]),
    "frame": pd.DataFrame(TENTHS),
    "float32 frame": pd.DataFrame(TENTHS, dtype="float32"),
    "nullable frame": pd.DataFrame(TENTHS, dtype="Float32"),
    "text frame": pd.DataFrame(TENTHS).astype(str),
    "sympy floats": sympy.Matrix(TENTHS),
    "sympy rationals": sympy.Matrix([[sympy.Rational(1, 10), sympy.Rational(-5, 2)], [3, 0]]),
    "decimals": [[Decimal(str(v)) for v in row] for row in TENTHS],
    "flint": [[flint.fmpq(1, 10), flint.fmpq(-5, 2)], [flint.fmpz(3), flint.fmpz(0)]],
    "flint matrix": flint.fmpq_mat([[1, -25], [30, 0]]) / 10,
}
NOT_FINITE = {
    "nan": np.array([[1, np.nan], [0, 0]]),
    "float32 inf": np.array([[1, np.inf], [0, 0]], dtype=np.float32),
    "frame nan": pd.DataFrame([[1, None], [0, 0]]),
    "frame NA": pd.DataFrame([[1, None], [0, 0]], dtype="Int64"),
    "sympy oo": sympy.Matrix([[1, sympy.oo], [0, 0]]),
    "sympy root": sympy.Matrix([[1, sympy.sqrt(2)], [0, 0]]),
    "decimal nan": [[1, Decimal("NaN")], [0, 0]],
}


@pytest.fixture(scope="module", params=KINDS)
def solution(request):
    solutions = (solve(random_instance(seed, kind=request.param)) for seed in range(100))
    return next(s for s in solutions if len(s.outcomes()) > 2)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_tables_come_in_exactly(kind, table):
    rows = BUILDERS[kind](table)
    assert rows == ((Fraction(1, 10), Fraction(-5, 2)), (3, 0))
    assert {(type(v), type(v.numerator)) for row in rows for v in row} == {(Fraction, int)}


@pytest.mark.parametrize("kind", KINDS)
def test_large_integers_do_not_pass_through_floats(kind):
    big = 2**63 - 1
    assert BUILDERS[kind](np.full((2, 2), big))[0][0] * 4 == 4 * big
    assert BUILDERS[kind]([[np.uint64(big), np.int8(1)]] * 2)[0][0] * 4 == 4 * big
    assert BUILDERS[kind](pd.DataFrame({"a": [big, 1], "b": [0.5, 1.0]}))[0][0] == big


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("table", NOT_FINITE.values(), ids=NOT_FINITE)
def test_a_cell_that_is_no_rational_is_named(kind, table):
    with pytest.raises(InputError, match='"agent 1" for "(item|bundle) 2"'):
        BUILDERS[kind](table)


def test_a_frame_keeps_its_labels_both_ways():
    frame = pd.DataFrame([[5, 1], [3, 2]], index=["Ann", "Bo"], columns=["attic", "cellar"])
    out = solve(Assignment(frame, pd.Series({"cellar": 2, "attic": 1}))).to_pandas()
    assert out.to_dict("index") == {
        agent: {"attic": Fraction(1, 2), "cellar": Fraction(1, 2)} for agent in ("Ann", "Bo")
    }


def test_exports_are_exact_and_are_claims(solution):
    array, frame, matrix = solution.to_numpy(), solution.to_pandas(), solution.to_sympy()
    assert array.tolist() == solution.lottery.matrix
    assert {type(p) for p in [*array.flat, *frame.to_numpy().flat]} == {Fraction}
    blocks = matrix if isinstance(matrix, list) else [matrix]
    assert [Fraction(p.p, p.q) for block in blocks for p in block] == list(array.flat)
    for agent, chances in solution.lottery.items():
        assert {name: p for name, p in frame.loc[agent].items() if p} == chances
    for claim in (array, frame, matrix, solution.outcomes()):
        assert verify(solution.instance, claim)


@pytest.mark.parametrize("package", ["pandas", "sympy"])
def test_a_missing_package_is_named(solution, monkeypatch, package):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(ImportError, match=f"pip install {package}"):
        getattr(solution, f"to_{package}")()


def test_nothing_else_imports_pandas_or_sympy():
    script = (
        "import sys, exactfd; s = exactfd.solve(exactfd.Assignment([[5, 1], [3, 2]]));"
        "s.to_csv(), s.to_html(), s.to_latex(), s.to_numpy(), s.outcomes(), s.draw('x'), str(s);"
        "s._repr_html_(); sys.exit('pandas' in sys.modules or 'sympy' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_pickling_and_saving_lose_nothing(solution, tmp_path):
    dict(solution.lottery)  # fills the caches, which must pickle too
    solution.save(tmp_path / "solution.json")
    for copy in (pickle.loads(pickle.dumps(solution)), load(tmp_path / "solution.json")):
        assert copy.instance == solution.instance
        assert copy.lottery == solution.lottery
        assert copy.to_dict() == solution.to_dict()
        assert copy.draw("x") == solution.draw("x")
    assert pickle.loads(pickle.dumps(solution.outcomes())) == solution.outcomes()


def test_latex_of_a_small_lottery():
    latex = solve(Assignment([[5, 1], [3, 2]], agents=["A&B", "[C]"], items=["50%", "a_b"]))
    assert latex.to_latex().splitlines()[2:6] == [
        r" & 50\% & a\_b \\",
        r"\hline",
        r"A\&B & $\frac{1}{2}$ & $\frac{1}{2}$ \\[2pt]",
        r"{[}C{]} & $\frac{1}{2}$ & $\frac{1}{2}$ \\[2pt]",
    ]


@pytest.mark.slow
@pytest.mark.skipif(not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="no TeX")
def test_latex_typesets_names_as_text(tmp_path):
    names = [name for name in NAMES if name.isascii() and name.isprintable()]
    table = solve(Division([[1]] * len(names), agents=names)).to_latex()
    source = rf"\documentclass{{article}}\begin{{document}}{table}\end{{document}}"
    (tmp_path / "t.tex").write_text(source)
    subprocess.run(["pdflatex", "-halt-on-error", "t.tex"], cwd=tmp_path, check=True, input=b"")
    typeset = subprocess.check_output(["pdftotext", "t.pdf", "-"], cwd=tmp_path, encoding="utf-8")
    assert "<script>alert(1)</script>" in typeset
    assert "input{" in typeset


@pytest.mark.parametrize("kind", KINDS)
def test_names_stay_text_in_notebooks_and_in_print(kind):
    solution = awkward_solution(kind)
    for shown in (solution, solution.lottery, solution.draw("x")):
        page = Page(shown._repr_html_())
        assert page.tags <= {
            *["div", "p", "table", "thead", "tbody", "tr", "th", "td", "ul", "li", "bdi", "small"]
        }
        assert "<script>alert(1)</script>" in page.texts
        assert str(shown).replace("\n", "").isprintable()
    assert solution.to_latex().replace("\n", "").isprintable()


def test_a_notebook_shows_only_the_start_of_a_long_lottery():
    html = solve(Assignment([[1, 0]] * 100, capacities=50))._repr_html_()
    assert html.count("<tr>") == 31
    assert "70 more agents" in html
