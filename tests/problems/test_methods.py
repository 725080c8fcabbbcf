"""The examples of docs/methods.md. See also test_stabilisation.py and test_members.py."""
import numpy as np
import pytest
from pytest import approx

from conftest import nodal, orders, settings, solve


def l2_orders(spec, sizes, *options):
    return orders([solve(spec, "--cells", size, *options)["error"]["l2"] for size in sizes])


def test_supg_keeps_oscillations_to_the_front():
    found = nodal("skew_advection")
    beyond = found["y"] - 0.2 - np.tan(0.5) * found["x"]
    assert np.abs(found["u"] - (beyond > 0))[np.abs(beyond) > 0.15].max() < 0.01


def test_supg_is_consistent_in_time_and_in_three_dimensions():
    """A solution that lies in the space leaves no residual, if the residual is the full one."""
    spec = """local b, known = vector {1, 2, -1}, (1 + t) * (x * y + z * z) + t * x
        return problem { mesh = box { cells = 2 }, element = "P2", exact = known, initial = known,
          pde = advection { velocity = b, diffusivity = 0.05, stabilize = true,
            source = x * y + z * z + x + dot(b, grad(known)) - 0.05 * div(grad(known)) },
          time = { step = 0.25, stop = 1 }, boundary = { fixed("boundary", known) } }"""
    assert solve(spec, "--tolerance", 1e-12)["error"]["l2"] < 1e-10


def test_the_block_locks_unless_its_volume_term_is_reduced():
    size = np.sqrt(2 / 33075)  # the exact solution's norm
    assert solve("locking_block", *settings(reduced=0))["error"]["l2"] > 0.9 * size
    assert solve("locking_block")["error"]["l2"] < 0.02 * size
    assert l2_orders("locking_block", [8, 16, 32]) == approx(2, abs=0.1)


def test_the_timoshenko_beam_locks_unless_its_shear_is_reduced():
    area = 0.02 * 0.005
    exact = 1 / (3 * 210e9 * area * 0.005**2 / 12) + 1 / (5 / 6 * 210e9 / 2.6 * area)
    assert solve("timoshenko", *settings(reduced=0))["report"]["tip"] < 0.01 * exact
    errors = [1 - solve("timoshenko", "--cells", n)["report"]["tip"] / exact for n in (4, 8, 16)]
    assert errors == approx([1 / 64, 1 / 256, 1 / 1024], rel=1e-3)


@pytest.mark.parametrize("contrast", [0.01, 10, 1e4])
def test_a_round_inclusion_follows_rayleighs_series(contrast):
    f, t = np.pi * 0.35**2, (1 + contrast) / (1 - contrast)
    series = 1 - 2 * f / (t + f - 0.305827 * f**4 * t / (t**2 - 1.402958 * f**8)
                          - 0.013362 * f**8 / t)
    found = solve("effective_conductivity", *settings(inclusion=contrast))["report"]
    assert [found["k_xx"], found["k_yy"], found["k_xy"]] == approx([series, series, 0], abs=5e-5)


@pytest.fixture(name="laminate")
def write_laminate(tmp_path):
    """A cell of two layers, with the inclusion below y = 0.3."""
    nodes = [(x, y) for y in (0, 0.3, 1) for x in (0, 0.4, 1)]
    groups = {"left": [(1, 4), (4, 7)], "right": [(3, 6), (6, 9)], "bottom": [(1, 2), (2, 3)],
              "top": [(7, 8), (8, 9)], "inclusion": [(1, 2, 5), (1, 5, 4), (2, 3, 6), (2, 6, 5)],
              "matrix": [(4, 5, 8), (4, 8, 7), (5, 6, 9), (5, 9, 8)]}
    names = [f'{len(cells[0]) - 1} {tag} "{name}"'
             for tag, (name, cells) in enumerate(groups.items(), 1)]
    elements = [f"{len(cell) - 1} 2 {tag} {tag} " + " ".join(map(str, cell))
                for tag, cells in enumerate(groups.values(), 1) for cell in cells]
    sections = {"PhysicalNames": names,
                "Nodes": [f"{i} {x} {y} 0" for i, (x, y) in enumerate(nodes, 1)],
                "Elements": [f"{i} {element}" for i, element in enumerate(elements, 1)]}
    path = tmp_path / "laminate.msh"
    path.write_text("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + "".join(
        "\n".join([f"${name}", str(len(rows)), *rows, f"$End{name}\n"])
        for name, rows in sections.items()))
    return path


def test_a_laminate_conducts_by_its_two_means(laminate):
    found = solve("effective_conductivity", "--mesh", laminate)["report"]
    assert found == approx({"k_xx": 0.3 * 10 + 0.7, "k_yy": 1 / (0.3 / 10 + 0.7), "k_xy": 0})


def test_a_laminate_has_the_stiffness_of_the_backus_average(laminate):
    young, nu, share = np.array([72, 3.5]), np.array([0.22, 0.35]), np.array([0.3, 0.7])
    mu, lame = young / (2 + 2 * nu), young * nu / ((1 + nu) * (1 - 2 * nu))
    stiff = lame + 2 * mu
    across, ratio = 1 / (share @ (1 / stiff)), share @ (lame / stiff)
    along = share @ (stiff - lame**2 / stiff) + across * ratio**2
    exact = [[along, across * ratio, 0], [across * ratio, across, 0],
             [0, 0, 1 / (share @ (1 / mu))]]
    found = solve("effective_stiffness", "--mesh", laminate)["report"]
    assert np.array([found["C1"], found["C2"], found["C3"]]) == approx(np.array(exact), abs=1e-9)


def test_space_time_converges_to_the_cooling_rod():
    found = solve("space_time")["report"]["middle_at_end"]
    assert found == approx(np.exp(-np.pi**2 / 10), rel=1e-3)
    assert l2_orders("space_time", [8, 16, 32]).min() > 1.9


def test_the_warren_truss_agrees_with_statics():
    load, stiffness, diagonal = 50e3, 210e9 * 2e-3, np.hypot(2, 3)

    def forces(loads):
        """By sections: chords carry the moment about the opposite joint, diagonals the shear."""
        x, support = np.arange(0, 18, 2), sum(loads.values()) / 2
        moment = support * x - sum(p * np.maximum(x - at, 0) for at, p in loads.items())
        return moment[1:-1] / 3, np.diff(moment) / 2 * diagonal / 3

    chords, diagonals = forces({4: load, 8: load, 12: load})
    unit_chords, unit_diagonals = forces({8: 1})
    sag = (4 * chords @ unit_chords + diagonal * diagonals @ unit_diagonals) / stiffness
    found = solve("truss_bridge")
    assert found["report"] == approx(
        {"sag": sag, "top_chord": -chords[3], "first_diagonal": -diagonals[0]}, rel=1e-10)
    assert np.array(list(found["reactions"].values())) == approx(
        np.array([[0, 1.5 * load]] * 2), abs=1e-6)


def test_the_tripod_agrees_with_statics():
    found = solve("tripod", *settings(H=90))["report"]
    assert found["first_leg"] == approx(-900 / 3 * 5 / 4 - 90 * 2 / 3 * 5 / 3)
    leg = 70e9 * 1e-4 / 5
    top = [90 / (1.5 * leg * 0.6**2), 0, -900 / (3 * leg * 0.8**2)]
    assert found["top"] == approx(top, abs=1e-14)
