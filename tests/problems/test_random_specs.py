"""Random specs with manufactured solutions. FEMGEN_SEEDS=0:500 runs those seeds."""
import json
import os

import numpy as np
import pytest
from conftest import femgen, spec_file
from random_specs import Case

SEEDS = range(*map(int, os.environ.get("FEMGEN_SEEDS", "0:4").split(":")))


@pytest.mark.parametrize("seed", SEEDS)
def test_polynomial_solution_is_reproduced(seed):
    case = Case(seed)
    path = spec_file(case.spec())
    result = femgen("run", path, "--json", "--tolerance", "1e-11", "--threads", 1, status=None)
    assert (result.returncode, result.stderr) == (0, ""), path
    found = [np.atleast_1d(value) for value in json.loads(result.stdout)["report"].values()]
    np.testing.assert_allclose(found, case.expected(), rtol=0, atol=1e-8, err_msg=str(path))
