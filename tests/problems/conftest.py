"""Runs the real programs. Test files take what they need: `from conftest import build, solve`."""
import csv
import functools
import hashlib
import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
FEMGEN = Path(os.environ.get("FEMGEN", ROOT / "build" / "femgen"))
WORK = FEMGEN.parent / "tests" / "work" / os.environ.get("PYTEST_XDIST_WORKER", "main")

os.environ.setdefault("FEMGEN_CACHE", str(FEMGEN.parent / "tests" / "cache"))
# Tests run side by side, where spinning threads only get in each other's way.
os.environ.setdefault("OMP_WAIT_POLICY", "passive")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def run(*words, status=0, **options):
    """Runs a program, and expects that exit status unless it is None."""
    options.setdefault("timeout", 300)
    result = subprocess.run([str(word) for word in words], capture_output=True, text=True,
                            errors="replace", **options)
    assert status in (None, result.returncode), f"status {result.returncode}: {result.stderr}"
    return result


def femgen(*words, **options):
    return run(FEMGEN, *words, **options)


def spec_file(spec):
    """The path of a spec that is given as a path, a name under problems/, or Lua text."""
    if isinstance(spec, Path):
        return spec
    if spec.isidentifier():
        return ROOT / "problems" / f"{spec}.lua"
    path = WORK / hashlib.sha1(spec.encode()).hexdigest()[:12] / "spec.lua"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(spec, encoding="utf-8")
    return path


@functools.lru_cache(maxsize=None)
def build(spec, *flags):
    """The solver for a spec, built once."""
    binary = WORK / hashlib.sha1(repr((spec, flags)).encode()).hexdigest()[:12] / "solver"
    femgen("build", spec_file(spec), "-o", binary, *flags)
    return binary


def settings(**values):
    return [word for name, value in values.items() for word in ("--set", f"{name}={value}")]


def solve(spec, *options):
    """The solver's JSON summary."""
    return json.loads(run(build(spec), "--json", *options).stdout)


def quick(spec, *options, warns=None):
    """The JSON summary from the generator's interpreter, which needs no compiler. Standard error
    must be empty, or hold the words that `warns` gives."""
    result = run(FEMGEN.with_name("interpreted"), spec_file(spec), "--json", *options)
    assert warns in result.stderr if warns else not result.stderr, result.stderr
    return json.loads(result.stdout)


def quick_refusal(spec, *options, status=2):
    return run(FEMGEN.with_name("interpreted"), spec_file(spec), *options, status=status).stderr


def read_csv(path):
    """The columns by their headers."""
    with open(path, newline="", encoding="utf-8") as file:
        headers, *rows = csv.reader(file)
    return dict(zip(headers, np.array(rows, dtype=float).T))


def nodal(spec, *options):
    """The columns of the solver's CSV output."""
    path = build(spec).with_name("nodal.csv")
    run(build(spec), "--out", path, *options)
    return read_csv(path)


def refusal(spec, *options, status=2):
    """The message of a run that must fail, in the generator or in the solver."""
    result = femgen("run", spec_file(spec), *options, status=status)
    assert result.stdout == ""
    return result.stderr


def orders(errors):
    """The observed orders, for errors at cell sizes that halve."""
    errors = np.array(errors)
    return np.log2(errors[:-1] / errors[1:])


needs_own_malloc = pytest.mark.skipif(b"__asan_init" in FEMGEN.read_bytes(),
                                      reason="the address sanitizer manages the memory")


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    """With FEMGEN_NO_SKIPS set, as where every tool was installed, a skipped test fails."""
    report = (yield).get_result()
    if report.skipped and os.environ.get("FEMGEN_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", report.longrepr[-1]
