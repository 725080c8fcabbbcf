"""SUPG, and the warning that a problem without it earns."""
import numpy as np
import pytest
from conftest import build, nodal, orders, run, solve


@pytest.mark.parametrize("b, d", [(1, 0.01), (1, 1e-6), (-3, 0.1), (0.5, 0.6), (1e-4, 1)])
def test_boundary_layer_is_exact_at_the_nodes(b, d):
    columns = nodal("boundary_layer", "--set", f"b={b}", "--set", f"d={d}")
    x = columns["x"] if b > 0 else 1 - columns["x"]
    rate = abs(b) / d
    exact = (x - np.exp(rate * (x - 1)) * np.expm1(-rate * x) / np.expm1(-rate)) / abs(b)
    np.testing.assert_allclose(columns["u"], exact, rtol=0, atol=1e-10)


def test_order_is_kept_on_a_smooth_solution_where_the_flow_stops():
    spec = """
      local d, b, exact = param("d", 1), {y - 0.5, x}, sin(2 * x + y)
      return problem { mesh = rectangle { cells = 4 }, element = "P2", exact = exact,
        pde = advection { velocity = b, diffusivity = d, stabilize = true,
                          source = dot(b, grad(exact)) - d * div(grad(exact)) },
        boundary = { fixed("boundary", exact) } }"""
    for d, order in (1, 2.9), (1e-6, 2.5):
        errors = [solve(spec, "--set", f"d={d}", "--cells", n)["error"]["l2"] for n in (8, 16, 32)]
        assert min(orders(errors)) > order


def test_peclet_number_above_one_earns_a_warning():
    solver = build("""return problem { mesh = interval { cells = 10 },
      pde = advection { velocity = 1, diffusivity = param("d", 0.05) },
      boundary = { fixed("left", 0), fixed("right", 1) } }""")
    assert run(solver).stderr == ""
    assert "Péclet number is 5," in run(solver, "--set", "d=0.01").stderr
