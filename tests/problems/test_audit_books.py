"""femgen audit on tables as books print them. Each dress has a right table and wrong ones."""
import random
import re
import shutil
import sys

import pytest
import sympy as sp
from conftest import FEMGEN, ROOT, run, spec_file

sys.path.insert(0, str(ROOT / "tests" / "compat"))
from release import copy_of  # noqa: E402

PROBLEMS = ROOT / "problems"


def reports(entries, *options, files=None, program=FEMGEN):
    """What is said of each entry, in one run."""
    path = spec_file("return audit {\n" + "".join(f"{{ {e} }},\n" for e in entries) + "}")
    for name, content in (files or {}).items():
        path.with_name(name).write_bytes(content)
    result = run(program, "audit", path, *options, status=None)
    found = re.split(r"^(?=ok |WRONG |UNCLEAR |UNCHECKED )", result.stdout, flags=re.M)[1:]
    verdicts = {text.split()[0] for text in found}
    assert len(found) == len(entries), result.stderr
    assert result.returncode == (2 if verdicts - {"ok", "WRONG"} else int("WRONG" in verdicts))
    return found, result.stderr


def expect(cases, *options, **more):
    """Each case is an entry, the verdict, and any words of the report."""
    found, errors = reports([case[0] for case in cases], *options, **more)
    for (entry, verdict, *words), text in zip(cases, found):
        assert text.split()[0] == verdict, f"{entry}\n{text}{errors}"
        said = errors if verdict == "UNCHECKED" else text
        assert all(word in said for word in words), said


def variants(text):
    """In ‹a|b|c›, a is right and the others are slips. Gives the right entry, and each slip."""
    parts = re.split("[‹›]", text)
    yield "".join(part.split("|")[0] if k % 2 else part for k, part in enumerate(parts)), "ok"
    for at in range(1, len(parts), 2):
        for slip in parts[at].split("|")[1:]:
            yield "".join(slip if k == at else part.split("|")[0] if k % 2 else part
                          for k, part in enumerate(parts)), "WRONG"


BAR, BEAM = "form = 'stiffness', ", "form = 'bending', element = 'Hermite3', "
ROD = f"spec = '{PROBLEMS / 'heat_rod.lua'}', "
DRESSES = [
    BAR + "scale = '‹EA/L|2EA/L|EA/L^2|EA|EAL|πEA/L|L/(EA)|-EA/L›', "
          "table = {{1, -1}, {-1, ‹1|-1›}}",
    BAR + "scale = 'λA/‹Δx|2Δx›', table = '1 −1\\n−1 1'",
    BAR + r"table = [[ $K^e = \dfrac{A^e E^e}{‹l^e|(l^e)^2›}"
          r"\begin{pmatrix}1&-1\\-1&1\end{pmatrix}$ ]]",
    BAR + r"table = [[ \frac{a_e}{h_e} \left[\begin{array}{rr} 1 & -1 \\ "
          r"‹-1|1› & 1 \end{array}\right] ]]",
    BAR + "table = {{'GJ/L', '-GJ/L'}, {'-GJ/L', '‹GJ/L|G/L|GJ|J/L›'}}",
    BAR + "scale = '𝐸𝐴/‹𝐿|𝐿²›', table = {{1}, {-1, 1}}",
    BAR + "scale = 'k‹L⁻¹|L⁻²›', table = '[[1, -1], [-1, 1]]'",
    BAR + "scale = 'EA/(x_2 ‹-|+› x_1)', table = {{1, -1}, {-1, 1}}",
    BAR + "scale = 'EA/L', where = { E = 200, A = 3, L = 2 }, table = {{1, -1}, {-1, ‹1|2›}}",
    BAR + "factor = 'EA', where = { E = 200, A = 3, L = 2 }, table = '‹300|600› -300; -300 300'",
    BAR + "where = { k = 5, A = 3, l = 2 }, table = '‹7.5|15› -7.5; -7.5 7.5'",
    "form = 'elasticity', vertices = '0,0 2,0 0,1', where = { E = 8, nu = 0, t = 0.5 }, "
    "rows = {1}, table = '‹3 1 -1 -1 -2|6 2 -2 -2 -4› 0'",
    BAR + "factor = 'π D^4/(128 μ)', scale = 'πD⁴/(‹128|64›μL)', table = '[1 -1; -1 1]'",
    BAR + "length = 'a', scale = 'EA/‹a|a²›', table = '[1 -1; -1 1]'",
    BAR + "element = 'P2', scale = 'kA/l', table = '⁷⁄₃ −⁸⁄₃ ‹⅓|⅔›\\n¹⁶⁄₃ −⁸⁄₃\\n⁷⁄₃'",
    BAR + "element = 'P2', table = [[\n [ 7 -8 1 ]\nK = 1/(‹3|6›*h) [ -8 16 -8 ]\n [ 1 -8 7 ] ]]",
    BAR + "element = 'P2', scale = '1/h', table = '2,333;-2,667;0,3333\\n;‹5,333|5,5|5,343›;-2,667"
          "\\n;;2,333'",
    BAR + "element = 'Hermite3', scale = 'P/(30‹L|L²›)', table = {{36, '3L', -36, '3L'}, "
          "{'4L²', '-3L', '‹-L²|L²|-L›'}, {36, '-3L'}, {'4L²'}}",
    BEAM + "scale = '‹2EI/L³|EI/L³|2EI/L²›', table = {{6}, {'3L', '2L²'}, {-6, '-3L', 6}, "
           "{'3L', '‹L²|L|2L²›', '-3L', '2L²'}}",
    BEAM + "vertices = '-a a', scale = 'EI_z/(‹2|1›a^3)', rows = {2}, "
           "table = {{'3a', '4a²', '-3a', '2a²'}}",
    BEAM + "order = {1, -2, 3, -4}, scale = 'EI/h_e^3', rows = {1}, "
           "table = {{12, '‹-6h_e|6h_e›', -12, '-6h_e'}}",
    r"form = 'load', element = 'Hermite3', table = [[ \frac{q_0 L}{12} \begin{Bmatrix} 6 \\ L \\ 6 "
    r"\\ ‹-L|L|-L^2› \end{Bmatrix} ]]",
    "form = 'load', element = 'P2', table = 'f = ‹QAl/6|QA/6|QAl/3› {1 4 1}^T'",
    r"form = 'mass', table = {{[[\tfrac13\rho\ell]], [[‹\tfrac16|\tfrac13›\rho\ell]]}, "
    r"{[[{\rho\ell \over 3}]]}}",
    "form = 'mass', where = { m = 'rho A L' }, scale = 'm/‹6|3›', table = '2 1; 1 2'",
    "form = 'mass', lumped = true, element = 'P2', scale = 'rhoAL/6', table = {1, ‹4|2›, 1}",
    "form = 'advection', scale = 'ρcu/2', table = {{-1, 1}, {‹-1|1›, 1}}",
    "form = 'mass', cell = 'triangle', scale = 'ρh‹A|A²›/‹12|24›', table = '2 1 1\\n2 1\\n2'",
    "form = 'mass', element = 'T6', lumped = true, scale = 'ρtΔ/57', "
    "table = {3, 3, 3, 16, 16, ‹16|15›}",
    "form = 'mass', cell = 'tetrahedron', scale = 'ρV/‹20|10›', rows = {1}, table = {{2, 1, 1, 1}}",
    "form = 'mass', cell = 'quadrilateral', scale = '‹ΔxΔy|Δx|Δx²Δy›/36', rows = {1}, "
    "table = {{4, 2, 1, 2}}",
    BAR + "cell = 'quadrilateral', scale = '‹kt|ktL›/6', table = '4 -1 -2 -1\\n4 -1 -2\\n4 -1\\n4'",
    BAR + "cell = 'triangle', scale = 'k/(‹4|2›A)', rows = {1}, "
          "table = {{'β_i² + γ_i²', 'β_iβ_j + γ_iγ_j', 'β_iβ_m + γ_i‹γ_m|γ_j›'}}",
    "form = 'shape', table = {'1 - x/L', '‹x/L|x|2x/L›'}",
    "form = 'shape', element = 'P2', table = {'(1-ξ)(1-2ξ)', '‹4|2›ξ(1-ξ)', 'ξ(2ξ-1)'}",
    "form = 'shape', cell = 'quadrilateral', scale = '1/4', "
    "table = {'(1-s)(1-t)', '(1+s)(1-t)', '(1+s)(1+t)', '(1‹-|+›s)(1+t)'}",
    "form = 'shape', cell = 'triangle', element = 'P2', rows = {1, 4}, "
    "table = {'L1(2L1 - 1)', '4L1‹L2|L3›'}",
    "form = 'truss', scale = 'E_eA_e/l_e', rows = {1, 2}, "
    "table = {{'l²', 'lm', '-l²', '-lm'}, {'lm', '‹m²|l²›', '-lm', '-(1 - l²)'}}",
    r"form = 'truss', rows = {1}, table = [[ \frac{EA}{‹L|L^2›} \begin{bmatrix} \cos^2\theta & "
    r"\sin\theta\cos\theta & -\cos^2\theta & -\sin\theta‹\cos|\sin›\theta \end{bmatrix} ]]",
    "form = 'truss', rows = {3}, scale = 'AE/L', "
    "table = {{'C_xC_z', 'C_yC_z', 'C_z²', '-C_xC_z', '-C_y‹C_z|C_x›', '-C_z²'}}",
    "form = 'truss', vertices = '0,0 3,4', where = { EA = 125 }, rows = {1}, "
    "table = {{9, ‹12|16›, -9, -12}}",
    "form = 'truss', where = { theta = 'pi/6' }, scale = 'EA/L', rows = {1}, "
    "table = '0.75 ‹0.433|0.443› -0.75 -0.433'",
    f"spec = '{PROBLEMS / 'cantilever.lua'}', part = 'reduced', scale = 'E ‹I|A›/L^3', "
    "table = {{12, '-6L'}, {'4L^2'}}",
    "form = 'truss', part = 'mass', scale = 'ρAL/6', table = '2 0 1 0; 2 0 1; 2 ‹0|1›; 2'",
    "form = 'frame', scale = 'E/L', rows = {1}, table = {{'AC² + 12I/L² S²', '(A - 12I/L²)CS', "
    "'‹-|›6IS/L', '-(AC² + 12IS²/L²)', '-(A - 12I/L²)CS', '-6IS/L'}}",
    "form = 'frame', part = 'mass', scale = 'mL/420', rows = {1, 3}, "
    "table = {{140, 0, 0, ‹70|140›, 0, 0}, {0, '22L', '4L²', 0, '13L', '-3L²'}}",
    "form = 'frame', lumped = true, vertices = '0,0 3a,4a', scale = '5ρAa/78', "
    "table = {39, 39, '25a²', 39, ‹39|38›, '25a²'}",
    "form = 'frame', lumped = true, table = 'ρAL/2 diag[1, 1, 0, 1, ‹1|0›, 0]'",
    "form = 'elasticity', cell = 'triangle', plane = 'strain', part = 'D', "
    "table = 'λ+2μ λ 0; λ λ+2μ 0; 0 0 ‹μ|2μ›'",
    "form = 'elasticity', vertices = '0,0 a,0 a,a 0,a', scale = 'Et/(1 - v²)', rows = {1}, table = "
    "{{'1/2 - v/6', '1/8 + v/8', '-1/4 - v/12', '-1/8 + ‹3v|v›/8', '-1/4 + v/12', '-1/8 - v/8', "
    "'v/6', '1/8 - 3v/8'}}",
    "form = 'elasticity', vertices = '0,1 0,0 2,0.5 2,1', where = { E = 3e7, nu = 0.3 }, "
    "rows = {1}, table = '10^7 × [1.49 -0.74 -0.67 0.16 ‹-0.98|-0.89› 0.66 0.15 -0.08]'",
    ROD + "part = 'element', scale = '‹λA|λ›/‹l|l²›', table = {{1, -1}, {1}}",
    ROD + "part = 'element', scale = '4λA/L', table = {{1, -1}, {1}}",
    ROD + "rows = {2}, scale = 'λA/Δx', table = {{-1, ‹2|1›, -1, 0, 0}}",
    f"spec = '{PROBLEMS / 'truss.lua'}', part = 'element', scale = 'EA/l', rows = {{2}}, "
    "table = {{'CS', 'S²', '-CS', '‹-|›S²'}}"]


def test_right_and_wrong_tables_in_the_same_dress():
    expect([case for dress in DRESSES for case in variants(dress)])


def test_what_is_ambiguous_is_not_guessed():
    unit = "table = '1 -1; -1 1'"
    expect([(BAR + "scale = 'EAh/L', " + unit, "UNCLEAR", "both", "length ="),
            (BAR + "scale = 'EA/a', " + unit, "UNCLEAR", 'length = "a"'),
            (BAR + "scale = 'E/(AL)', " + unit, "UNCLEAR", 'factor = "E/A"'),
            (BAR + "scale = 'k', " + unit, "UNCLEAR", "whole cell"),
            (BAR + "scale = 'x/L', " + unit, "UNCLEAR", "x is no symbol"),
            (BAR + "scale = '(k + αL²)/L', " + unit, "UNCLEAR"),
            (ROD + "part = 'element', scale = 'λA/L', " + unit, "UNCLEAR", "L is a parameter"),
            (BEAM + "scale = 'EA/L³', rows = {1}, table = '12 6L -12 6L'", "UNCLEAR", "E*I"),
            ("form = 'mass', scale = 'm/6', table = '2 1; 1 2'", "UNCLEAR", "whole cell"),
            ("form = 'load', cell = 'quadrilateral', scale = 'ab', table = '1 1 1 1'", "UNCLEAR",
             "half"),
            ("form = 'load', cell = 'quadrilateral', table = 'q/4 [1 1 1 1]'", "UNCLEAR", "size"),
            ("form = 'shape', table = {'1/2(1-ξ)', '1/2(1+ξ)'}", "UNCLEAR", "above or below"),
            ("form = 'beam', lumped = true, table = 'mL/24 diag(12, L², 12, L²)'", "UNCLEAR",
             "rotary"),
            ("form = 'load', table = {'1½', 1}", "UNCHECKED", "a sum or a product"),
            ("form = 'load', table = '1,000;1,000\\n1,000;1'", "UNCHECKED", "thousands")])


def test_a_double_angle_is_that_of_the_member():
    row = ("scale = 'EA/h', rows = {1}, "
           "table = {{'cos²α', '‹½|›sin(2α)', '-(1 ‹+|-› cos(2α))/2', '-sin(‹2α|α›)/2'}}")
    truss = f"spec = '{PROBLEMS / 'truss.lua'}', part = 'element', "
    expect([case for kind in ["form = 'truss', ", "form = 'truss', where = { alpha = 'pi/6' }, ",
                              truss] for case in variants(kind + row)])


def test_a_solution_may_leave_out_the_fixed_values():
    spec = (b"return problem { mesh = interval { cells = 3 }, pde = heat { source = 9 }, "
            b"boundary = { fixed('left', 1), fixed('right', 4) } }")
    entry = "spec = 'held.lua', part = 'solution', table = "
    expect([(entry + "{3, 4}", "ok", "free unknowns alone", "kernels agree"),
            (entry + "{1, 3, 4, 4}", "ok"),
            (entry + "{4, 3}", "WRONG", "nodes 2, 1"),
            (entry + "{4, 3}, order = {2, 1}", "ok"),
            (entry + "{3, 5}", "WRONG", "entry 2 is 5; it should be 4"),
            (entry + "{1, 3}, rows = {1, 2}", "ok"),
            (entry + "{1, 3, 4}", "WRONG", "4 by 1")], "--compiled", files={"held.lua": spec})


def test_corner_brackets():
    dresses = ["form = 'mass', element = 'P2', lumped = true, table = 'ρAL ⌈1/6 ‹2/3|1/3› 1/6⌋'",
               "form = 'load', table = 'qL/2 ⌊1 ‹1|-1›⌋^T'",
               BAR + "table = 'EA/L ⌈1 -1⌉\\n⌊-1 ‹1|2›⌋'"]
    expect([case for dress in dresses for case in variants(dress)] +
           [("form = 'mass', table = 'ρAL/2 ⌈1 1⌋'", "WRONG", "it is the lumped mass")])


def test_a_cell_without_a_size_is_said_to_be_the_reference_one():
    mass = "form = 'mass', cell = 'triangle', table = '2 1 1; 2 1; 2', scale = "
    found, _ = reports([mass + "'ρt/12'", mass + "'ρtA/12'"])
    assert found[0].startswith("WRONG") and "no symbol gives its size" in found[0]
    assert found[1].startswith("ok") and "reference" not in found[1]


def test_double_angles():
    row = "form = 'truss', rows = {1}, scale = 'EA/(2L)', "
    dresses = [row + "table = {{'2cos²α', 'sin ‹2|3›α', '-2cos²α', '-‹|½ ›sin 2α'}}",
               row + "table = {{'1‹+|-›cos(2α)', 'sin(2α)', '-1-cos 2α', '-‹sin|cos› 2α'}}",
               row + r"table = [[ 1+\cos 2\theta & \sin‹2|›\theta & -1-\cos2\theta & "
                     r"-\sin 2\theta ]]"]
    expect([case for dress in dresses for case in variants(dress)] +
           [(row + "table = {{'sin 30', 0, 0, 0}}", "UNCHECKED", "expected an angle")])


@pytest.mark.parametrize("entry, right", [
    ("element = 'Quad4', table = {'¼(1-ξ)(1-η)', '¼(1+ξ)(1-η)', '½(1+ξ)(1+η)', '¼(1-ξ)(1+η)'}",
     "(1 + ξ)*(1 + η)/4"),
    ("vertices = '0,0 2,1 3,3 1,2', table = {'(1-s)(1-t)', 's(1-t)', 's', 't(1-s)'}", "s*t"),
    ("element = 'P2', table = {'½ξ(ξ-1)', '1-ξ²', '½ξ(ξ-1)'}", "ξ*(ξ + 1)/2"),
    ("element = 'P2', table = {'(1-ξ)(1-2ξ)', '4ξ(1-ξ)', 'ξ(2ξ+1)'}", "ξ*(2*ξ - 1)"),
    ("element = 'Tri6', table = {'L_1(2L_1-1)', 'L_2(2L_2-1)', 'L_3(2L_3-1)', '4L_1L_2', "
     "'4L_2L_3', '2L_3L_1'}", "4*L_1*L_3")])
def test_a_shape_is_corrected_in_its_own_coordinates(entry, right):
    (text,), _ = reports(["form = 'shape', " + entry])
    said = re.search(r"should be (.*?)( \([a-z]+ [a-z].*)?$", text, flags=re.M)[1]
    assert sp.expand(sp.sympify(said) - sp.sympify(right)) == 0, text


def test_a_factor_is_advised_only_if_it_mends_the_table():
    (text,), _ = reports([BAR + "vertices = '0,0 a,0 a,b 0,b', table = "
                          "'kb/(6a) [2 -2 -1 1; -2 2 1 -1; -1 1 2 -2; 1 -1 -2 2] + "
                          "kb/(6a) [2 1 -1 -2; 1 2 -2 -1; -1 -2 2 1; -2 -1 1 2]'"])
    assert "Likely cause" not in text and "should be" in text, text


@pytest.mark.parametrize("units", ["N/m", "lb/in.", "psi", "× 10^3 kN/m", "N/mm²", "(W/K)",
                                   r"\,\text{kN/m}", r"\frac{\mathrm{lb}}{\mathrm{in}}"])
def test_units_are_to_be_left_out(units):
    expect([(BAR + f"where = {{ EA = 30, L = 30 }}, table = [[ [1 -1; -1 1] {units} ]]",
             "UNCHECKED", "leave out the units")])


def test_symbols_are_no_units_and_commas_get_a_hint():
    expect([(BAR + "table = '[1 -1; -1 1] N/L'", "ok"),
            ("form = 'mass', table = 'L/6 [2 1; 1 2] m'", "ok"),
            ("form = 'load', length = 'a', table = '[1 1] Pa/2'", "ok"),
            ("form = 'load', table = {'3,000,000', 1}", "UNCHECKED", "without commas")])


def test_a_frame_may_be_listed_node_by_node():
    spec = b"""return problem {
      mesh = mesh { cell = "interval", nodes = {{0, 0}, {1, 0}, {2, 0}}, cells = {{1, 2}, {2, 3}} },
      pde = frame { young = 1, area = 1, inertia = 1 },
      boundary = { fixed(node(1), 0), point_load(node(3), { x = 1, y = 6 }) } }"""
    entry, said = "spec = 'arm.lua', part = 'solution', table = ", "node by node"
    expect([(entry + "{1, 5, 9, 2, 16, 12}", "ok", said, "kernels agree"),
            (entry + "{0, 0, 0, 1, 5, 9, 2, 16, 12}", "ok", said),
            (entry + "{1, 5, 2, 16, 9, 12}", "ok"),
            (entry + "{1, 5, 9, 2, 16, 13}", "WRONG", "entry 6 is 13; it should be 12", said),
            (entry + "{5, 1, 9, 2, 16, 12}", "WRONG", "nodes 2, 1, 5, 3, 4, 6"),
            (entry + "{1, 5, 9, 2, 16, 12}, order = {1, 2, 3, 4, 5, 6}", "WRONG"),
            ("spec = 'arm.lua', part = 'reduced', table = {{2, 0, 0, -1, 0, 0}, "
             "{24, 0, 0, -12, 6}, {8, 0, -6, 2}, {1, 0, 0}, {12, -6}, {4}}", "ok", said)],
           "--compiled", files={"arm.lua": spec})


def test_causes_come_first_and_alone():
    found, _ = reports([
        BEAM + "scale = 'EI/L²', rows = {1}, table = '12 6L -12 6L'",
        BEAM + "scale = 'EI/L³', rows = {1}, table = '12 -6L -12 -6L'",
        "form = 'mass', scale = 'ρAL/2', table = '1 0; 0 1'",
        "form = 'advection', element = 'P2', scale = 1/6, table = {{-3, 4, -1}, {0, 4}, {3}}",
        "form = 'elasticity', cell = 'triangle', plane = 'strain', part = 'D', "
        "table = 'E/(1-ν²) [1 ν 0; ν 1 0; 0 0 (1-ν)/2]'",
        "form = 'elasticity', cell = 'triangle', part = 'D', table = '8 2 0; 2 8 0; 0 0 3'"])
    for text, cause in zip(found, ["power of the length", "rotations", "lumped", "not symmetric",
                                   "plane stress", "depends on E, nu"]):
        assert cause in text.splitlines()[1] and "should be" not in text, text


def test_a_table_that_cannot_be_read_stops_no_other():
    good = (BAR + "scale = '1/h', table = '1 -1; -1 1'", "ok")
    expect([(BAR + "table = {'h/', 1}", "UNCHECKED", "spec.lua:2: in 'h/'"), good,
            (BAR + "table = {1/0, print}", "UNCHECKED", "spec.lua:4"),
            (BAR + r"table = {'\frac{1}{h}'}", "UNCHECKED", "between [[ and ]]"),
            (BAR + r"table = {[[\pm 1]]}", "UNCHECKED", "\\pm is not understood"),
            (BAR + "file = 'absent.csv'", "UNCHECKED", "absent.csv"),
            (BAR + "file = 'ragged.csv'", "UNCHECKED", "ragged.csv:3: row 2"),
            ("spec = 'absent.lua', table = {1}", "UNCHECKED", "absent.lua"), good],
           files={"ragged.csv": b"1,2,3\n\n4\n5,6\n"})


def test_files_as_spreadsheets_save_them():
    plain = "7,-8,1\n-8,16,-8\n1,-8,7\n"
    texts = [plain, "\ufeff" + plain.replace("\n", "\r\n"), plain.replace(",", "\t"),
             "Stiffness matrix,,\n,,\n" + plain, "u1,u2,u3\n" + plain,
             re.sub(r"(-?\d+)", r'"\1"', plain),
             ",1,2,3\n1,7,-8,1\n2,-8,16,-8\n3,1,-8,7",
             "sep=;\n;7,0;-8,0;1,0;\n;;16,0;-8,0;\n;sym;;7,0;\n",
             "# K\n 7  -8  1\n-8  16 -8\n 1  -8  7",
             "| 7 | -8 | 1 |\n|--|--|--|\n|-8|16|-8|\n|1|-8|7|"]
    files = {f"{k}{mark}.csv": text.replace("16", middle).encode("utf-16" if k == 2 else "utf-8")
             for k, text in enumerate(texts) for mark, middle in (("ok", "16"), ("WRONG", "15"))}
    expect([(BAR + f"element = 'P2', scale = '1/3h', file = '{name}'", name[1:-4])
            for name in files], files=files)


def test_random_tables_in_random_dress():
    """SymPy integrates them and prints them in LaTeX."""
    pick, x, cases = random.Random(18), sp.Symbol("x"), []
    for _ in range(12):
        order, slopes = pick.randint(1, 3), pick.randint(0, 1)
        size = sp.Symbol(pick.choice(["L", "l", r"\ell", "h", "h_e", "h^e", "L_{e}", r"\Delta x"]))
        factor = sp.prod(pick.sample(sp.symbols("E A rho lambda k t I_z"), 2))
        basis = [sp.Poly(sp.interpolate([(sp.Rational(k, order), k == i and 1 or 0)
                                         for k in range(order + 1)], x), x).diff((x, slopes))
                 for i in range(order + 1)]
        table = sp.Matrix(order + 1, order + 1, lambda i, j: (basis[i] * basis[j]).integrate()(1))
        table *= factor * size**(1 - 2 * slopes)
        spoilt = table.copy()
        spoilt[pick.randrange(order + 1), pick.randrange(order + 1)] *= pick.choice([-1, 2, size])
        tried = (table, "ok"), (spoilt, "WRONG"), (table * size, "WRONG")
        cases += [(f"form = '{['mass', 'stiffness'][slopes]}', element = 'P{order}', "
                   f"table = [=[ {sp.latex(matrix)} ]=]", verdict)
                  for matrix, verdict in tried]
    expect(cases)


COMPILED = [BEAM + "scale = 'EI/L³', rows = {2}, table = '6L 4L² -6L 2L²'",
            "form = 'truss', scale = 'AE/L', rows = {1}, table = 'C² CS -C² -CS'",
            ROD + "part = 'element', scale = 'λA/h', table = '1 -1; -1 1'",
            ROD + "part = 'reactions', table = {'qA - QAL'}"]


def test_compiled_kernels_agree():
    expect([(entry, "ok", "compiled kernels agree, in 6 runs") for entry in COMPILED], "--compiled")


@pytest.mark.parametrize("file, kind", [("kernels.c", "special"), ("general.c", "general")])
def test_a_spoiled_kernel_is_caught(file, kind, tmp_path):
    """The compiler is one that first makes every kernel in that file a millionth too large."""
    program = copy_of(FEMGEN, tmp_path, "-O0")
    spoiler = tmp_path / "spoil"
    spoiler.write_text("#!/bin/sh\ngrep -q 1.000001 %s || sed -i -E "
                       "'/real \\*(restrict )?tensor\\) \\{/,/^}/"
                       "s/^}/tensor[0] *= 1.000001; }/' %s\n"
                       'exec "$@"\n' % (file, file))
    spoiler.chmod(0o755)
    compiler = program.with_name("runtime-compiler")
    compiler.write_text(f"{shutil.which('flock')} {spoiler} {spoiler} " + compiler.read_text())
    entry = BAR + "scale = 'EA/L', table = '1 -1; -1 1'"
    expect([(entry, "ok")], program=program)
    expect([(entry, "WRONG", "differ in 1 of 4", f"the {kind} kernels", "row 1, column 1")],
           "--compiled", program=program)
