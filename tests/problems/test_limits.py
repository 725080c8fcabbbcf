"""Scarce memory, a full disk, a kill, and specs far larger than usual."""
import functools
import json
import os
import re
import resource
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from conftest import FEMGEN, WORK, build, femgen, needs_own_malloc, run, solve, spec_file


def capped(kind, amount):
    return {"preexec_fn": lambda: resource.setrlimit(kind, (amount, amount))}


@functools.lru_cache(maxsize=None)
def scarce_memory():
    WORK.mkdir(parents=True, exist_ok=True)
    library = WORK / "scarce_memory.so"
    run("cc", "-shared", "-fPIC", Path(__file__).with_name("scarce_memory.c"), "-o", library)
    return library


def starved_runs(words, count, least_bytes=0):
    """Runs the program `count` times, and refuses it another allocation each time. Yields the
    runs that did not end for lack of memory."""
    def attempt(victim):
        return run(*words, status=None, env={
            **os.environ, "LD_PRELOAD": str(scarce_memory()), "OMP_NUM_THREADS": "1",
            "FAIL_AT": str(victim), "FAIL_FROM_BYTES": str(least_bytes)})

    total, failures = int(attempt(0).stderr.split()[-1]), 0
    for victim in np.unique(np.linspace(1, total, count).astype(int)):
        result = attempt(victim)
        assert result.returncode in (0, 1), result.stderr
        failures += result.returncode
        if result.returncode == 0:
            yield result
        else:
            assert "memory" in result.stderr
    assert failures > 0


@needs_own_malloc
def test_exact_algebra_without_memory_gives_a_message():
    words = [FEMGEN, "matrix", "stiffness", "--cell", "triangle", "--vertices", "0,0 h,0 h,l"]
    whole = run(*words).stdout
    for result in starved_runs(words, 20):
        assert result.stdout == whole


@needs_own_malloc
def test_generate_without_memory_writes_all_or_says_so(tmp_path):
    words = [FEMGEN, "generate", spec_file("heat_quadratic"), "-o", tmp_path]
    run(*words)
    listed = (tmp_path / ".femgen-files").read_text()
    for _ in starved_runs(words, 12, least_bytes=32768):  # the size of opendir's buffer
        assert (tmp_path / ".femgen-files").read_text() == listed


@needs_own_malloc
def test_a_sweep_without_memory_loses_no_row(tmp_path):
    path = tmp_path / "sweep.csv"
    words = [build("heat_quadratic"), "--sweep", "k=1:2:400", "--json", "--out", path]
    run(*words)
    whole = path.read_text()
    for result in starved_runs(words, 20, least_bytes=8000):
        assert len(json.loads(result.stdout)["sweep"]) == 400 and path.read_text() == whole
    assert path.read_text() == whole and list(tmp_path.iterdir()) == [path]


@needs_own_malloc
def test_a_matrix_too_large_is_refused_before_it_is_built():
    result = run(build("laplace_square"), "--cells", 1000, "--solver", "cg", "--threads", 1,
                 status=1, **capped(resource.RLIMIT_AS, 150 << 20))
    assert "out of memory" in result.stderr


def test_generate_on_a_full_disk_leaves_the_earlier_file(tmp_path):
    words = ["generate", spec_file("heat_quadratic"), "-o", tmp_path]
    femgen(*words)
    (tmp_path / "kernels.c").write_text("earlier")
    before = set(tmp_path.iterdir())
    assert "kernels.c" in femgen(*words, status=1, **capped(resource.RLIMIT_FSIZE, 100)).stderr
    assert (tmp_path / "kernels.c").read_text() == "earlier" and set(tmp_path.iterdir()) == before


def test_a_kill_while_writing_leaves_the_earlier_file(tmp_path):
    path = tmp_path / "u.csv"
    path.write_text("earlier")
    words = [build("plucked_string"), "--stop", "1e6", "--every", "500", "--out", path]
    with subprocess.Popen(words, stderr=subprocess.DEVNULL) as solver:
        while solver.poll() is None and not any(size(file) for file in tmp_path.glob(".*.tmp")):
            time.sleep(0.01)
        solver.kill()
    assert solver.returncode == -9 and path.read_text() == "earlier"


def size(path):
    try:
        return path.stat().st_size
    except FileNotFoundError:  # the trial that comes before the solve
        return 0


def test_hundreds_of_loads_and_probes_share_their_code(tmp_path):
    spec = """
    local boundary, n = { fixed("left", 0) }, 200
    for i = 1, n do boundary[i + 1] = point_load(point{ i / n }, 1) end
    return problem { mesh = interval { cells = n }, pde = heat {}, boundary = boundary,
      report = function(u)
        local values = {}
        for i = 1, n do values["at" .. i] = probe(u, { i / n }) end
        return values
      end }"""
    report = solve(spec)["report"]
    assert [report[f"at{i}"] for i in range(1, 201)] == approx(
        np.cumsum(np.arange(200, 0, -1)) / 200, rel=1e-10)
    femgen("generate", spec_file(spec), "-o", tmp_path)
    sources = "".join(path.read_text() for path in tmp_path.glob("*.c"))
    assert 0 < len(re.findall("static void", sources)) < 60


def test_hundreds_of_layers_with_a_contrast_of_a_million():
    spec = """
    local k, n = 0, 300
    for i = 1, n do k = k + (i % 2 == 0 and 1e6 or i) * between(x, (i - 1) / n, i / n) end
    return problem { mesh = rectangle { cells = { n, 1 } }, pde = heat { conductivity = k },
      boundary = { fixed("left", 0), flux("right", 1) },
      report = function(u) return { tip = probe(u, { 1, 0.5 }) } end }"""
    resistance = np.mean([1e-6 if i % 2 == 0 else 1 / i for i in range(1, 301)])
    assert solve(spec)["report"]["tip"] == approx(resistance, rel=1e-7)


@pytest.mark.parametrize("spec, options, limit", [
    ("laplace_square", ["--cells", 100000], "200000000"),
    ("laplace_square", ["--refine", 20], "200000000"),
    ("laplace_square", ["--threads", 1025], "1024"),
    ("plucked_string", ["--step", 1e-14], "1000000000000"),
    ("heat_quadratic", ["--sweep", "k=1:2:1000001"], "1000000"),
])
def test_a_size_past_its_limit_is_refused(spec, options, limit):
    assert limit in run(build(spec), *options, status=2).stderr.split()
