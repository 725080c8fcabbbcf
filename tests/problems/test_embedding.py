"""Generated folders as libraries, from C and from ctypes."""
import ctypes
import functools
import os
import re
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from ctypes import POINTER, byref, c_char_p, c_double, c_int, c_void_p

import numpy as np
import pytest
from pytest import approx

from conftest import ROOT, WORK, femgen, run, spec_file

COOLING = """
return problem {
  mesh = rectangle { cells = 2 },
  pde = heat { reaction = param("r", 1) },
  initial = 1,
  time = { step = 0.1, stop = 1 },
  report = function(u) return { mean = integral(u * dx), slope = probe(grad(u), {0.3, 0.4}) } end,
}"""

MEMBRANE = """
local side = param("side", 1)
return problem { mesh = rectangle { to = { side, 2 * side }, cells = 20 }, pde = wave {},
  boundary = { fixed("boundary", 0) }, modes = 3 }"""

BLOCK = """
return problem { mesh = box { cells = 24, cell = "hexahedron" }, solver = "direct",
  pde = heat { %s },
  boundary = { fixed("left", 0), fixed("right", 1) },
  report = function(u) return { middle = probe(u, { 0.5, 0.5, 0.5 }) } end }"""

TWO_SOLVERS = r"""
#include "heat_rod.h"
#include "springs.h"

#include <stdio.h>

int main(void) {
    heat_rod_solver *rod = heat_rod_create(), *other = heat_rod_create();
    springs_solver *pair = springs_create();
    double tip = 0, other_tip = 0, end = 0;
    int failures = heat_rod_set(other, "Q", 10);
    for (int i = 1; i <= 3; i++) {
        failures += heat_rod_set(rod, "lambda", i) + springs_set(pair, "k2", i);
        failures += heat_rod_solve(rod) + springs_solve(pair) + heat_rod_solve(other);
        failures += heat_rod_report(rod, "tip", &tip) + heat_rod_report(other, "tip", &other_tip) +
                    springs_report(pair, "u3", &end);
        printf("%.17g %.17g %.17g\n", tip, other_tip, end);
    }
    heat_rod_destroy(rod);
    heat_rod_destroy(other);
    springs_destroy(pair);
    return failures;
}
"""


def make_library(spec, name, donor=None):
    """The runtime is the same in every folder, so later ones take the first one's objects."""
    folder = WORK / "embedding" / name
    shutil.rmtree(folder, ignore_errors=True)
    femgen("generate", spec_file(spec), "-o", folder)
    if donor:
        shutil.copytree(donor / ".objects" / "runtime", folder / ".objects" / "runtime",
                        copy_function=shutil.copy)
    environment = {key: value for key, value in os.environ.items() if key != "MAKEFLAGS"}
    result = run("make", "-s", "-C", folder, "CFLAGS=-O0", "LDFLAGS=", "library", "example",
                 env=environment)
    assert result.stderr == ""
    return folder


@functools.lru_cache(maxsize=None)
def folders():
    rod = make_library("heat_rod", "heat_rod")
    return rod, make_library("springs", "springs", rod), make_library(COOLING, "cooling", rod)


class Solver:
    """Calls the library's functions without their prefix or their first argument."""

    RETURNS = {"message": c_char_p, "time": c_double, "create": c_void_p,
               **dict.fromkeys(["nodes", "values", "reaction", "report_list", "result"],
                               POINTER(c_double))}

    def __init__(self, folder, prefix):
        self.library, self.prefix = ctypes.CDLL(str(folder / f"lib{prefix}.so")), prefix
        self.handle = c_void_p(self.function("create")())

    def function(self, name):
        function = getattr(self.library, f"{self.prefix}_{name}")
        function.restype = self.RETURNS.get(name, c_int)
        return function

    def __getattr__(self, name):
        convert = {str: str.encode, float: c_double}
        return lambda *words: self.function(name)(
            self.handle, *(convert.get(type(word), lambda same: same)(word) for word in words))

    def listed(self, function, name):
        count = c_int()
        return getattr(self, function)(name, byref(count))[:count.value]


@pytest.fixture
def rod(capfd):
    solver = Solver(folders()[0], "heat_rod")
    yield solver
    solver.destroy()
    assert capfd.readouterr() == ("", "")


def test_two_solvers_link_into_one_program(tmp_path):
    first, second, _ = folders()
    (tmp_path / "two.c").write_text(TWO_SOLVERS)
    run("cc", tmp_path / "two.c", "-I", first, "-I", second,
        first / "libheat_rod.a", second / "libsprings.a", "-fopenmp", "-lm", "-o", tmp_path / "two")
    rows = np.loadtxt(run(tmp_path / "two").stdout.splitlines())
    assert rows == approx(np.array([[0.5 / i, 5, 0.1 + 10 / i] for i in (1, 2, 3)]), rel=1e-13)


def test_library_exports_its_prefix_only_and_keeps_no_state():
    lines = run("nm", folders()[0] / "libheat_rod.a").stdout
    symbols = re.findall(r"^.{16} (\w) (\S+)$", lines, re.MULTILINE)
    exported = [name for kind, name in symbols if kind.isupper() and kind != "U"]
    assert exported and all(name.startswith("heat_rod_") for name in exported)
    assert not [name for kind, name in symbols if kind in "bB"]
    assert not {"exit", "abort", "stdout", "stderr", "printf"} & {name for _, name in symbols}


def test_modes_on_several_threads_at_once():
    """ARPACK has one state for the whole process."""
    folder = make_library(MEMBRANE, "membrane", folders()[0])

    def lowest(side):
        solver = Solver(folder, "spec")
        assert solver.set("side", float(side)) == 0 and solver.solve() == 0
        values = solver.listed("result", "eigenvalues")
        solver.destroy()
        return np.array(values) * side**2

    alone = lowest(1)
    with ThreadPoolExecutor(4) as threads:
        for values in threads.map(lowest, range(1, 9)):
            assert values == approx(alone, rel=1e-9)


@pytest.mark.parametrize("term, middle", [
    ('source = param("b", 0)', 0.625),
    ('velocity = { param("b", 0), 0, 0 }', 1 / (1 + np.e**.5))])
def test_a_call_changes_nothing_in_its_host(tmp_path, term, middle):
    """Both direct solvers, on enough unknowns in 3D that they ask METIS for the ordering."""
    folder = make_library(BLOCK % term, "block", folders()[0])
    run("cc", ROOT / "tests/problems/host.c", folder / "libspec.a", "-fopenmp", "-lm",
        "-o", tmp_path / "host")
    result = run(tmp_path / "host", env={**os.environ, "OMP_NUM_THREADS": "2"})
    assert result.stderr == ""
    assert np.loadtxt(result.stdout.splitlines()) == approx([0.5, middle], rel=1e-3)


def test_example_and_readme():
    folder = folders()[0]
    assert run(folder / "example", "Q", 2).stdout.splitlines()[-1].split() == ["1", "1"]
    script = re.search(r"```python\n(.*?)```", (folder / "README.md").read_text(), re.DOTALL)[1]
    assert run(sys.executable, "-c", script, cwd=folder).stdout.endswith(", 0.5]\n")


def test_nodes_values_and_reactions(rod):
    count, dimension = c_int(), c_int()
    for cells, length in (4, 1.0), (10, 1.0), (10, 3.0):
        assert (rod.set_cells(cells, 0, 0), rod.set("L", length), rod.solve()) == (0, 0, 0)
        x = np.array(rod.nodes(byref(count), byref(dimension))[:count.value])
        assert dimension.value == 1 and x == approx(np.linspace(0, length, cells + 1))
        assert rod.values("u", None)[:count.value] == approx(x * (length - x / 2))
        assert rod.listed("reaction", "left") == approx([-length])


def test_failures_return_and_the_solver_lives_on(rod):
    tip = c_double()
    assert rod.report("tip", byref(tip)) == 2 and b"solve first" in rod.message()
    assert rod.set("lamda", 1.0) == 2 and b"'lambda'" in rod.message()
    assert rod.set_solver("gmers", 0.0) == 2
    assert (rod.set("lambda", 0.0), rod.solve()) == (0, 1) and b"singular" in rod.message()
    assert not rod.values(None, None)
    assert (rod.set_mesh("absent.msh"), rod.solve()) == (0, 2)
    assert (rod.set_mesh(None), rod.set("lambda", 2.0), rod.solve()) == (0, 0, 0)
    assert rod.report("top", byref(tip)) == 2 and b"'tip'" in rod.message()
    assert rod.set("lambda", 9.0) == 0
    assert rod.report("tip", byref(tip)) == 0 and tip.value == approx(0.25)
    assert rod.listed("result", "l2")[0] == approx(0.25**2 / 2 / np.sqrt(120))


def test_steps_with_a_parameter_that_changes_on_the_way():
    solver = Solver(folders()[2], "spec")
    assert solver.start() == 0 and solver.listed("report_list", "mean") == approx([1])
    assert (solver.step(4), solver.set("r", 5.0), solver.step(2)) == (0, 0, 0)
    assert (solver.time(), solver.steps_left()) == (approx(0.6), 4)
    assert solver.listed("report_list", "mean") == approx([1.1**-4 * 1.5**-2])
    assert solver.listed("report_list", "slope") == approx([0, 0], abs=1e-12)
    assert (solver.step(100), solver.time(), solver.step(1)) == (0, 1, 2)
    assert (solver.set_time(0.5, 0.0), solver.solve()) == (0, 0)
    assert solver.listed("report_list", "mean") == approx([3.5**-2])
    solver.destroy()
