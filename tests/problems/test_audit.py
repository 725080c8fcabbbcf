"""femgen audit: right tables pass, and each slip is found and named."""
import pytest
from conftest import ROOT, femgen, spec_file

TABLES = ROOT / "tests" / "tables"


def audit(entry, status):
    return femgen("audit", spec_file(f"return audit {{\n{{ {entry} }} }}"), status=status)


@pytest.mark.parametrize("path", sorted(TABLES.glob("*.lua")), ids=lambda path: path.name)
def test_classical_tables(path):
    report = femgen("audit", path).stdout
    assert "all right" in report and "rounded" not in report


def test_slips_of_teaching_material():
    result = femgen("audit", TABLES / "slips" / "teaching.lua", status=1)
    assert "6 of 6 tables are wrong" in result.stderr
    for finding in ["the terms in alpha have the opposite sign", "multiply the table by Q",
                    "entry 2 is -x/h - y/l; it should be x/h - y/l",
                    "entry 3 is -y/l; it should be y/l (the wrong sign)",
                    "3 of 27 entries", "row 4, column 5 is 0; it should be -4 (left out)",
                    "row 5, column 6 is k6; it should be -6 (the wrong sign)",
                    "row 6, column 9 is -k7; it should be -8",
                    "entry 2 is Q h/2; it should be Q/2 (too small by a factor of 2)",
                    "row 1, column 1 is 1/4; it should be 1/2"]:
        assert finding in result.stdout


P2 = "form = 'stiffness', element = 'P2', "
MASS = "form = 'mass', element = 'P2', scale = 'h', "


@pytest.mark.parametrize("entry, cause", [
    (P2 + "scale = '1/(3h)', table = {{7, 1, -8}, {1, 7, -8}, {-8, -8, 16}}", "nodes 1, 3, 2"),
    (P2 + "scale = '1/(3h)', table = {{-7, 8, -1}, {8, -16, 8}, {-1, 8, -7}}", "opposite sign"),
    (P2 + "scale = '1/h', table = {{7, -8, 1}, {-8, 16, -8}, {1, -8, 7}}", "table by 1/3"),
    (P2 + "scale = '1/3', table = {{7, -8, 1}, {-8, 16, -8}, {1, -8, 7}}", "table by 1/h"),
    (P2 + "scale = '1/6', table = {{7, -8, 1}, {-8, 16, -8}, {1, -8, 7}}", "[-1, 1]"),
    (P2 + "scale = '1/(6h)', table = {{7, -8, 1}, {-8, 16, -8}, {1, -8, 7}}", "[-1, 1]"),
    (P2 + "table = {{2.33, 0.333, -2.67}, {0.333, 2.33, -2.67}, {-2.67, -2.67, 5.33}}",
     "table by 1/h, and it has another node order"),
    ("form = 'advection', table = {{-1/2, -1/2}, {1/2, 1/2}}", "transpose"),
    ("form = 'mass', cell = 'quadrilateral', scale = 1/9, "
     "table = {{4, 2, 1, 2}, {2, 4, 2, 1}, {1, 2, 4, 2}, {2, 1, 2, 4}}", "[-1, 1]"),
    ("form = 'load', cell = 'triangle', element = 'P2', table = {0, 1/6, 0, 1/6, 0, 1/6}",
     "nodes 1, 4, 2, 5, 3, 6"),
    (P2 + "table = {{1, -1}, {-1, 1}}", "it should have 3 by 3")])
def test_usual_causes(entry, cause):
    assert cause in audit(entry, 1).stdout


@pytest.mark.parametrize("entry", [
    MASS + "table = {{.1333, .0667, -.0333}, {.0667, .5333, .0667}, {-.0333, .0667, .1333}}",
    MASS + "rows = {1}, table = {{.133, .0667, -.0333}}",
    MASS + "rows = {1}, table = {{'0.13', 1/15, '-3.33e-2'}}",
    MASS + "rows = {1}, digits = 1, table = {{.1, .07, -.03}}",
    P2 + "rows = {2}, table = {{'-2.667/h', '5.33/h', '-8/3h'}}",
    P2 + "rows = {1}, where = { h = 0.1 }, table = {{23.3333333333, -26.6666666667, 3.3333333333}}",
    "form = 'load', cell = 'triangle', vertices = '0,0 1,0 0,√2', table = {.2357, .2357, 2^.5/6}"])
def test_rounded_decimals_pass(entry):
    assert "as rounded" in audit(entry, 0).stdout


@pytest.mark.parametrize("row, finding", [
    (".0667, .5343, .0667", "column 2 is 0.5343; it should be 8/15 = 0.53333333"),
    (".0666, .5333, .0667", "not rounded to the nearest"),
    (".0667, .5, .0667", "column 2 is 0.5;"), ("1/15, 1/2, 1/15", "column 2 is 1/2;"),
    (".0667, .5333, 0", "column 3 is 0;"), ("'1/15', '533/1000', '1/15'", "column 2")])
def test_rounding_excuses_no_slip(row, finding):
    report = audit(MASS + f"rows = {{2}}, table = {{{{{row}}}}}", 1).stdout
    assert "1 of 3 entries" in report and finding in report


def test_swapped_digits_are_not_put_down_to_rounding():
    report = audit("form = 'stiffness', element = 'P3', scale = '1/h', rows = {2}, "
                   "table = {{-4.725, 10.8, -7.452, 1.35}}", 1).stdout
    assert "it should be -297/40 = -7.425\n" in report


HELMHOLTZ = f"spec = '{TABLES / 'specs' / 'helmholtz.lua'}', "


@pytest.mark.parametrize("entry, status", [
    (HELMHOLTZ + "form = 'load', table = {'Qh/2', 'Qh', 'hQ/2'}", 0),
    (HELMHOLTZ + "form = 'load', scale = 'Qh/2', table = {1, 2, 1}", 0),
    (HELMHOLTZ + "form = 'load', scale = 'Qa/2', table = {1, 2, 1}", 1),
    (HELMHOLTZ + "part = 'element', rows = {1}, table = {{'(3k − αh²)/3h', '-k/h - α h/6'}}", 0),
    (HELMHOLTZ + "part = 'element', rows = {1}, table = {{'(3k − βh²)/3h', '-k/h - α h/6'}}", 1),
    ("form = 'shape', cell = 'quadrilateral', vertices = '0,0 a1,0 a1,β 0,β', rows = {3}, "
     "table = {'xy/a₁beta'}", 0),
    ("form = 'load', vertices = 'a a+ab+b', scale = 1/2, table = {'ab + b', 'b + ab'}", 0),
    ("form = 'load', vertices = 'a a+ab+b', scale = 1/2, table = {'a b + b', 'b + ab'}", 1)])
def test_symbols_as_a_book_prints_them(entry, status):
    audit(entry, status)


def test_vertices_as_a_list_of_points():
    audit("form = 'load', cell = 'triangle', vertices = {{0, 0}, {'h', 0}, {0, 1/3}}, "
          "scale = 'h/18', table = {1, 1, 1}", 0)


def test_an_element_declared_in_the_file():
    audit("form = 'mass', scale = '1/6', table = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, element = "
          "element { name = 'Mid', cell = 'triangle', space = polynomials(1), "
          "dofs = { value_at{1/2, 0}, value_at{1/2, 1/2}, value_at{0, 1/2} } }", 0)


@pytest.mark.parametrize("entry, message", [
    ("form = 'mass', tabel = {1}", "did you mean 'table'"), ("form = 'mass'", "needs a `table`"),
    ("table = {1}", "needs a `form`"), ("form = 'mass', table = {{1, 2}, {1, 2, 3}}", "row 2"),
    ("form = 'load', table = {'h/', 1}", "in 'h/'"), ("form = 'load', table = {true}", "number"),
    ("form = 'load', scale = 0, table = {1, 1}", "zero"),
    ("form = 'load', rows = {3}, table = {1}", "from 1 to 2"),
    ("form = 'load', vertices = {{0, 0}, {1, 0}}, table = {1, 1}", "each a point in 1D"),
    ("form = 'lode', table = {1, 1}", "did you mean 'load'")])
def test_mistakes(entry, message):
    text = audit(entry, 2).stderr
    assert "spec.lua:2" in text and message in text
