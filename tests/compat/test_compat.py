"""What worked in release 0.1.0 still works, with the answers that it gave. Keys may be added."""
import os
import re
from pathlib import Path

import numpy as np
import pytest
import release

BUILT = release.HERE.parents[1] / "build" / "femgen"
FEMGEN = Path(os.environ.get("FEMGEN", BUILT)).resolve()
CASES, RECORDED = release.cases(), release.recorded()

os.environ.setdefault("FEMGEN_CACHE", str(FEMGEN.parent / "tests" / "cache"))
os.environ.setdefault("OMP_WAIT_POLICY", "passive")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Round-off times the condition numbers of these small systems. Cases that iterate ask for 1e-12.
RELATIVE = 1e-9
# What is zero but for round-off, beside values of order one.
ABSOLUTE = 1e-12
# Values that depend on the machine or on the path to the answer. Their keys must stay.
UNPINNED = {"seconds", "residual", "newton_residuals"}
# Advice in words, on what an explanation leaves out.
PROSE = {"notes"}
# Counts may fall. A wrong Jacobian or preconditioner shows as a rise past factor * count + slack.
COUNTS = {"iterations": (1.25, 2), "newton_iterations": (1, 1)}
# The entries of these are sums of like terms, so the largest sets the round-off of all.
ONE_SCALE = {"reactions", "matrix"}
# Values that are zero as a difference of large terms, and the size of those: E alpha T in a strip.
CANCELLED = {"example_thermoelasticity": {"stress": 2.5e8, "point(0, 0)": 2.5e7, "left": 2.5e7}}
# Values that the release got wrong, by the spec. Their keys must stay. Other tests hold a beam's
# forces to statics, and a varying viscosity to closed forms.
CORRECTED = {"@forms/girder.lua": {"moment", "shear", "energy"},
             "@forms/cavity.lua": {"report", "error"}}


def is_number(value):
    return isinstance(value, (int, float)) and not isinstance(value, bool)


def largest(value):
    if isinstance(value, (dict, list)):
        return max(map(largest, value.values() if isinstance(value, dict) else value), default=0)
    return abs(value) if is_number(value) else 0


def is_same_formula(found, wanted):
    sympy = pytest.importorskip("sympy")
    try:
        return sympy.simplify(sympy.sympify(found) - sympy.sympify(wanted)) == 0
    except (sympy.SympifyError, TypeError):
        return False


def differences(found, wanted, sizes, free=frozenset(), path=(), scale=0):
    key = path[-1] if path else None
    scale = sizes.get(key, scale)
    if key in ONE_SCALE or isinstance(wanted, list) and all(map(is_number, wanted)):
        scale = max(scale, largest(wanted))
    if isinstance(wanted, dict) and isinstance(found, dict):
        for name in wanted:
            if name in found:
                yield from differences(found[name], wanted[name], sizes, free, (*path, name), scale)
            elif name not in PROSE:
                yield f"{(*path, name)} is missing"
        return
    if (UNPINNED | PROSE | free) & set(path):
        return
    if isinstance(wanted, list) and isinstance(found, list) and len(found) == len(wanted):
        for i, pair in enumerate(zip(found, wanted)):
            yield from differences(*pair, sizes, free, (*path, i), scale)
        return
    if not (is_number(wanted) and is_number(found)):
        formulas = isinstance(wanted, str) and isinstance(found, str)
        same = found == wanted or formulas and is_same_formula(found, wanted)
    elif key in COUNTS:
        same = found <= np.polyval(COUNTS[key], wanted)
    else:
        same = abs(found - wanted) <= RELATIVE * max(abs(wanted), scale) + ABSOLUTE
    if not same:
        yield f"{path} is {found!r}, and was {wanted!r}"


@pytest.fixture(scope="session")
def unoptimised(tmp_path_factory):
    """The optimiser would take half of this suite's time. The examples keep it."""
    return release.copy_of(FEMGEN, tmp_path_factory.mktemp("home"), "-O0")


@pytest.mark.parametrize("name", CASES)
def test_release(name, unoptimised):
    assert RECORDED[name]["commands"] == CASES[name], "record this case: see release.py"
    femgen = FEMGEN if name.startswith("example_") else unoptimised
    answer, messages = release.observe(femgen, CASES[name])
    free = {key for spec, keys in CORRECTED.items() if spec in CASES[name] for key in keys}
    wrong = list(differences(answer, RECORDED[name]["answer"], CANCELLED.get(name, {}), free))
    assert not wrong, "\n".join([CASES[name], messages, *wrong[:20]])


def test_the_comparison_sees_a_change():
    wanted = {"report": {"a": 2.0, "b": [1.0, 0]}, "seconds": {"total": 1}, "iterations": 8,
              "table": ["h/3"]}
    harmless = {"seconds": {"total": 2}, "table": ["2*h/6"], "new": 1}
    assert not list(differences({**wanted, **harmless}, wanted, {}))
    for change in ({"report": {"a": 2 + 1e-8, "b": [1.0, 0]}}, {"report": {"a": 2.0, "b": [1.0]}},
                   {"report": {"a": None, "b": [1.0, 0]}}, {"seconds": {}}, {"iterations": 13},
                   {"table": ["h/6"]}):
        assert len(list(differences({**wanted, **change}, wanted, {}))) == 1, change


def test_every_stored_file_and_flag_has_a_case():
    commands = " ".join(CASES.values()) + " "
    for folder in "problems", "forms", "tables":
        for path in (release.HERE / folder).glob("*.lua"):
            assert f"@{folder}/{path.name} " in commands
    for name in "help", "solver_help":
        for word in RECORDED[name]["answer"]["output"]:
            assert re.search(f" {word}[ =]", commands), word
