"""`explain` against `run` on random specs: the same numbers, statuses and messages.
FEMGEN_SEEDS=0:500 runs those seeds."""
import json
import os
import re
from fractions import Fraction

import numpy as np
import pytest
from conftest import femgen, read_csv, spec_file
from desk import value
from exercises import Exercise

SEEDS = range(*map(int, os.environ.get("FEMGEN_SEEDS", "0:24").split(":")))


def floats(texts):
    def number(text):
        try:
            return float(Fraction(text))
        except ValueError:
            return float(value(text))
    return np.vectorize(number, otypes=[float])(np.array(texts))


def nodal_pairs(found, columns):
    """The first field's values by `explain` and by `run`, at each node."""
    nodes = floats(found["nodes"])
    values = floats([text for name, text in zip(found["unknowns"], found["solution"])
                     if name.startswith("u_")]).reshape(len(nodes), -1)
    places = np.array([columns[axis] for axis in "xyz" if axis in columns] or [columns["node"]]).T
    theirs = np.array([columns[name] for name in columns if name == "u" or name[:2] == "u_"]).T
    distances = np.linalg.norm(nodes[:, None] - places[None], axis=2)
    assert distances.min(axis=1).max() < 1e-12
    return values, theirs[distances.argmin(axis=1)]


def verdict(result):
    """Round-off decides at which free unknown a factorisation stops, and when growth overflows."""
    by_chance = r"holds \S+ which is left free at .*?\. |finite by t = \S+"
    return result.returncode, re.sub(by_chance, "", result.stderr)


def compare(path, options):
    """Returns the status, the messages, and how many numbers were compared."""
    table = path.with_name("nodal.csv")
    solved = femgen("run", path, *options, "--json", "--out", table, "--threads", 1, status=None)
    worked = femgen("explain", path, *options, "--format", "json", status=None)
    case = f"{path} {options}"
    assert verdict(worked) == verdict(solved), case
    found = json.loads(worked.stdout) if worked.stdout else {}
    if solved.returncode:
        assert "solution" not in found, case
    if solved.returncode or "time =" in path.read_text() or "exp(u)" in path.read_text():
        return solved.returncode, solved.stderr, 0
    summary = json.loads(solved.stdout)
    pairs = [nodal_pairs(found, read_csv(table))]
    if "rigidity" in path.read_text():  # a beam's deflection is divided by it
        for name, text in re.findall(r"value (\w+) has no exact form.*?finds (\S+)\.",
                                     " ".join(found.get("notes", []))):
            found["report"][name] = text
    for key in "report", "reactions":
        assert list(found.get(key, {})) == list(summary[key]), case
        pairs += [(floats(found[key][name]), number) for name, number in summary[key].items()]
    ours, theirs = (np.concatenate([np.ravel(pair[side]) for pair in pairs]) for side in (0, 1))
    np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-11 * max(1, abs(ours).max()),
                               err_msg=case)
    return 0, solved.stderr, len(ours)


def test_random_specs():
    outcomes = []
    for seed in SEEDS:
        exercise = Exercise(seed)
        path = spec_file(exercise.spec())
        for name, text in exercise.files.items():
            path.with_name(name).write_text(text)
        outcomes += [compare(path, options) for options in exercise.runs]
    assert {status for status, _, _ in outcomes} == {0, 1, 2}
    assert sum(not status and "warning" in text for status, text, _ in outcomes) >= len(SEEDS) / 6
    assert sum(count > 0 for _, _, count in outcomes) >= 2 * len(SEEDS)
    assert sum(count for _, _, count in outcomes) >= 50 * len(SEEDS)


@pytest.mark.parametrize("sides", ["'left', 'right'", "'right', 'left'"])
def test_fixed_value_that_is_not_periodic(sides):
    path = spec_file(f"""return problem {{ mesh = rectangle {{ cells = 2 }}, pde = heat {{}},
        boundary = {{ periodic({sides}), fixed("bottom", x), fixed("top", 0) }} }}""")
    assert compare(path, [])[2] > 9
    assert json.loads(femgen("explain", path, "--format", "json").stdout)["solution"][4] == "1/6"


@pytest.mark.parametrize("keys, words", [
    ("mesh = rectangle { cells = 2 }, adapt = { tolerance = 1e-9, max_unknowns = 50 }",
     "refinement stopped"),
    ("mesh = interval { cells = 2 }, report = function() return { a = 1 / param('c', 0) } end",
     "not finite")])
def test_late_warnings(keys, words):
    path = spec_file(f"return problem {{ {keys}, pde = heat {{ source = 1 }}, "
                     "boundary = { fixed('boundary', 0) } }")
    solved, worked = (femgen(command, path) for command in ("run", "explain"))
    assert worked.stderr == solved.stderr and words in worked.stderr


@pytest.mark.parametrize("element, cells, terms, condition", [
    ("P1", 2, "", "convection('left', 1e-13, 0)"),
    ("P3", 2, "reaction = 1e-14", ""),
    ("P2", 1000, "conductivity = 1 + 1e9 * less(1/2, x)", "fixed('left', 0)")])
def test_rod_that_only_the_chain_can_solve(element, cells, terms, condition):
    path = spec_file(f"""return problem {{ mesh = interval {{ cells = {cells} }},
        element = "{element}", pde = heat {{ source = 1, {terms} }},
        boundary = {{ {condition} }} }}""")
    assert [femgen(command, path).stderr for command in ("run", "explain")] == ["", ""]


@pytest.mark.parametrize("spec, wanted", [
    ("""local f = frame { young = 1, area = 1, inertia = 1 }
     return problem { pde = f, boundary = { fixed(node(1), {x = 0, y = 0}),
         fixed(node(3), {y = 0}), point_load(node(2), {y = -6}) },
       mesh = mesh { cell = "interval", nodes = {{0, 0}, {2, 0}, {4, 0}},
                     cells = {{1, 2}, {3, 2}} },
       report = function(u, r) return { q = probe(f.moment(u, r), node(2)) } end }""", "6"),
    ("""local h = heat { conductivity = 1 + 4 * less(x, 0.5) }
     return problem { pde = h, mesh = interval { cells = 2 },
       boundary = { fixed("left", 0), fixed("right", 1) },
       report = function(T) return { q = probe(h.flux(T)[1], 0.5) } end }""", "-5/3")])
def test_a_probe_with_two_sides_takes_the_solvers(spec, wanted):
    worked = femgen("explain", spec_file(spec), "--format", "json")
    assert json.loads(worked.stdout)["report"] == {"q": wanted}
