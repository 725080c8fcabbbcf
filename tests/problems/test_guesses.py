"""Time steps that iterate start from earlier solutions, and idle threads soon sleep."""
import os
import re

import pytest
from conftest import build, quick, run

WARMING = """return problem { mesh = rectangle { cells = 24 }, boundary = { fixed("left", 0) },
  pde = heat { source = 1 + x * sin(3 * t), velocity = { %s, 0 } },
  time = { step = 0.01, stop = 1.005, scheme = "%s" },
  report = function(u) return { u = probe(u, {1, 1}) } end }"""


@pytest.mark.parametrize("speed, solver, scheme", [(0, "cg", "backward_euler"), (0, "cg", "bdf2"),
                                                   (2, "gmres", "crank_nicolson")])
def test_later_steps_need_few_iterations(speed, solver, scheme):
    spec = WARMING % (speed, scheme)
    found = quick(spec, "--solver", solver)
    first = quick(spec, "--solver", solver, "--stop", 0.01)
    assert found["report"] == pytest.approx(quick(spec, "--solver", "direct")["report"], rel=1e-8)
    assert 0 < found["iterations"] < 101 * min(first["iterations"], 12) / 3


def test_threads_spin_briefly_unless_the_user_says_otherwise():
    def spins(**settings):
        plain = {name: value for name, value in os.environ.items() if "OMP_" not in name}
        shown = run(build("heat_quadratic"), env=dict(plain, OMP_DISPLAY_ENV="verbose", **settings))
        found = re.search(r"GOMP_SPINCOUNT = '(\d+)'", shown.stderr)
        return int(found[1]) if found else pytest.skip("this is not GCC's OpenMP")

    assert 0 < spins() <= 10000 < spins(OMP_WAIT_POLICY="active")
    assert spins(GOMP_SPINCOUNT="77") == 77
