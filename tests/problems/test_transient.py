"""Time stepping, against published values, closed forms and each scheme's own recurrence."""
import json
import re
import signal
import subprocess
import time

import numpy as np
import pytest
from conftest import build, nodal, orders, read_csv, refusal, run, solve, spec_file

SCHEME_ORDERS = {"backward_euler": 1, "forward_euler": 1, "crank_nicolson": 2, "bdf2": 2,
                 "newmark": 2, "central": 2}
SECOND_ORDER = ("newmark", "central")


def with_scheme(name, old, new):
    return spec_file(name).read_text().replace(f'scheme = "{old}"', new)


def final_values(spec, *options):
    """The last frame of the CSV output."""
    columns = nodal(spec, "--every", 10**9, *options)
    last = columns["t"] == columns["t"][-1]
    return {name: values[last] for name, values in columns.items()}


def test_advection_matches_its_table():
    u = final_values("advection")["u"]
    table = {50: 0.0024001516, 100: 0.5196894101, 120: 0.9305096642, 250: 0.9999696601,
             400: 0.4803105897, 450: -0.0024322921}
    assert u[list(table)] == pytest.approx(list(table.values()), abs=1e-9)
    summary = solve("advection")
    assert (summary["solver"], summary["steps"]) == ("band", 20000)
    assert summary["report"]["mass"] == pytest.approx(0.3, abs=1e-10)


@pytest.mark.parametrize("scheme, theta", [("backward_euler", 1), ("crank_nicolson", 0.5),
                                           ("forward_euler", 0)])
@pytest.mark.parametrize("cells", [7, 203])
def test_a_ring_follows_fourier_analysis_through_a_short_last_step(scheme, theta, cells):
    spec = "advection" if theta == 1 else with_scheme("advection", "backward_euler",
                                                      f'scheme = "{scheme}"')
    x, angle = np.arange(cells) / cells, 2 * np.pi * np.fft.fftfreq(cells)
    rate = -3j * cells * np.sin(angle) / (2 + np.cos(angle))
    spectrum = np.fft.fft((x >= 0.1) & (x <= 0.399))
    for step in [1e-3] * 100 + [4e-4]:
        spectrum *= (1 + (1 - theta) * step * rate) / (1 - theta * step * rate)
    u = final_values(spec, "--cells", cells, "--step", 1e-3, "--stop", 0.1004)["u"]
    assert u[:cells] == pytest.approx(np.fft.ifft(spectrum).real, abs=1e-11)


def test_forward_euler_on_advection_warns_grows_and_at_last_fails():
    solver = build(with_scheme("advection", "backward_euler", 'scheme = "forward_euler"'))
    result = run(solver, "--json")
    assert "unstable" in result.stderr and "any step" in result.stderr
    assert abs(json.loads(result.stdout)["report"]["front"]) > 1e6
    result = run(solver, "--json", "--stop", 20, status=1)
    assert "no longer finite" in result.stderr and "crank_nicolson" in result.stderr
    assert result.stdout == ""


def test_nafems_t3():
    assert solve("nafems_t3")["report"]["temperature"] == pytest.approx(36.60312, abs=2e-4)


def manufactured(scheme):
    """u = (1 + x + x^2) g(t), which P2 holds exactly. All coefficients and both ends change."""
    inertia = "dt(dt(u)) + dt(u) / 2" if scheme in SECOND_ORDER else "dt(u)"
    exact_inertia = "-4 * g + rate / 2" if scheme in SECOND_ORDER else "rate"
    return f"""
    local shape, g, rate = 1 + x + x^2, cos(2 * t + 1), -2 * sin(2 * t + 1)
    local c, k = 2 + sin(t), (1 + t) / 2000
    local source = c * shape * ({exact_inertia}) - 2 * k * g + shape * g
    return problem {{
      mesh = interval {{ cells = 20 }}, element = "P2",
      pde = function(u, v)
        return ((c * ({inertia}) + u - source) * v + k * dot(grad(u), grad(v))) * dx
      end,
      boundary = {{ fixed("left", g), fixed("right", 3 * g) }},
      initial = shape * cos(1),
      {"initial_rate = -2 * sin(1) * shape," if scheme in SECOND_ORDER else ""}
      time = {{ step = 0.01, stop = 1, scheme = "{scheme}" }}, exact = shape * g,
    }}"""


@pytest.mark.parametrize("scheme", SCHEME_ORDERS)
def test_order_in_time(scheme):
    steps = [1 / 50.5, 1 / 100.5, 1 / 200.5]
    runs = [solve(manufactured(scheme), "--step", step) for step in steps]
    assert [summary["steps"] for summary in runs] == [51, 101, 201]
    order = SCHEME_ORDERS[scheme]
    assert orders([summary["error"]["l2"] for summary in runs]) == pytest.approx(order, abs=0.1)
    flux = 3 * np.cos(3) / 1000
    flux_errors = [abs(summary["reactions"]["right"] - flux) for summary in runs]
    assert orders(flux_errors).min() > order - 0.2
    general = solve(manufactured(scheme), "--step", steps[0], "--solver", "gmres",
                    "--tolerance", 1e-13)
    assert general["error"]["l2"] == pytest.approx(runs[0]["error"]["l2"], rel=1e-6)


def test_newmark_keeps_the_energy_of_a_string():
    start = solve("plucked_string", "--stop", 1e-9)["report"]["energy"]
    assert start == pytest.approx(np.sqrt(np.pi / 2) / 0.12, rel=1e-4)
    for step in (1e-3, 0.37):
        end = solve("plucked_string", "--step", step, "--stop", 5)["report"]["energy"]
        assert end == pytest.approx(start, rel=1e-10)
    assert solve("plucked_string")["report"]["crest"] == pytest.approx(1, abs=1e-3)


def test_a_beam_swings_at_its_own_frequency():
    spec = """return problem {
      mesh = interval { cells = 40 }, pde = beam { rigidity = 1 },
      boundary = { fixed("boundary", 0) }, initial = sin(pi * x),
      time = { step = 1e-4, stop = 0.5 }, exact = sin(pi * x) * cos(pi^2 * t) }"""
    assert solve(spec)["error"]["l2"] < 1e-6


def test_cells_that_share_nothing_decay_each_by_itself():
    spec = """return problem { mesh = interval { cells = 100 }, element = "DG0", initial = 1,
      pde = function(u, v) return (dt(u) + u) * v * dx end,
      time = { step = 0.1, stop = 1 }, report = function(u) return { u = integral(u * dx) } end }"""
    assert solve(spec)["report"]["u"] == pytest.approx(1.1**-10, rel=1e-12)


LUMPED_HEAT = """return problem {
  mesh = interval { cells = 50 }, pde = heat {}, boundary = { fixed("boundary", 0) },
  initial = between(x, 0.29, 0.51),
  time = { step = 1e-4, stop = 0.1, scheme = "forward_euler", lumped = true } }"""


def test_lumped_forward_euler_is_the_classical_difference_scheme():
    u = (np.abs(np.arange(51) - 20) <= 5) * 1.0
    for _ in range(1000):
        u[1:-1] += 0.25 * np.diff(u, 2)
    assert final_values(LUMPED_HEAT)["u"] == pytest.approx(u, abs=1e-13)


def test_the_stable_step_is_estimated():
    limit = 0.02**2 / 2 / np.cos(np.pi / 100)**2
    assert run(build(LUMPED_HEAT), "--step", 0.99 * limit).stderr == ""
    warning = run(build(LUMPED_HEAT), "--step", 1.02 * limit).stderr
    assert float(re.search(r"stable step is about (\S+)", warning)[1]) == pytest.approx(limit, .01)
    message = run(build(LUMPED_HEAT), "--step", 1e-3, "--stop", 1, status=1).stderr
    assert "no longer finite" in message and "--step" in message


def test_the_stable_step_of_advection_is_set_by_its_smooth_modes():
    spec = """return problem { mesh = interval { cells = 100 },
      pde = advection { velocity = 1, diffusivity = 1e-3 },
      boundary = { periodic("left", "right") },
      time = { step = 1e-3, stop = 0.1, scheme = "forward_euler", lumped = true } }"""
    assert solve(spec)["stable_step"] == pytest.approx(2e-3, rel=0.25)


def test_lumped_quadratic_triangles_carry_a_wave():
    spec = """return problem {
      mesh = rectangle { cells = 8 }, element = "P2", pde = wave {},
      boundary = { fixed("boundary", 0) }, initial = sin(pi * x) * sin(pi * y),
      time = { step = 0.005, stop = 0.5, scheme = "central", lumped = true },
      exact = sin(pi * x) * sin(pi * y) * cos(sqrt(2) * pi * t) }"""
    coarse, fine = solve(spec), solve(spec, "--cells", 16)
    assert fine["error"]["l2"] < min(coarse["error"]["l2"] / 3, 2e-3)
    limit = coarse["stable_step"]
    assert solve(spec, "--step", 0.98 * limit, "--stop", 100)["error"]["l2"] < 1.1
    assert "unstable" in run(build(spec), "--step", 1.03 * limit, "--stop", 100, status=1).stderr


FLOW = """
local g, rate = cos(2 * t), -2 * sin(2 * t)
return problem {
  mesh = rectangle { cells = 3 },
  pde = navier_stokes { viscosity = 1, body_force = {
    rate * y^2 + 2 * g^2 * x^2 * y - g, rate * x^2 + 2 * g^2 * x * y^2 - 2 * g } },
  boundary = { fixed("left", { g * y^2, g * x^2 }), fixed({ "right", "top", "bottom" },
                                                          { g * y^2, g * x^2 }) },
  initial = { u = { y^2, x^2 } }, time = { step = 0.1, stop = 1, scheme = "crank_nicolson" },
  report = function(u, p) return { u = probe(u[1], {0.4, 0.5}), p = probe(p, {0.9, 0.2}) } end,
}"""


def test_unsteady_flow_has_second_order_in_velocity_and_pressure():
    reports = [solve(FLOW, "--step", step)["report"] for step in (0.1, 0.05, 0.025)]
    for name, exact in (("u", 0.25 * np.cos(2)), ("p", 0.4 * np.cos(2))):
        assert orders([abs(report[name] - exact) for report in reports]).min() > 1.8


def test_an_explicit_scheme_is_refused_for_a_constraint():
    assert "bdf2" in refusal(FLOW.replace("crank_nicolson", "forward_euler"))


@pytest.mark.parametrize("lumped", ["false", "true"])
def test_a_nonlinear_front_travels_at_its_speed(lumped):
    spec = """local front = (1 + exp(x / sqrt(6) - 5 * t / 6)) ^ -2
    return problem {
      mesh = interval { from = -10, to = 15, cells = 100 }, element = "P2",
      pde = function(u, v) return ((dt(u) - u * (1 - u)) * v + dot(grad(u), grad(v))) * dx end,
      boundary = { fixed("boundary", front) }, initial = front, exact = front,
      time = { step = 0.1, stop = 2, scheme = "bdf2", lumped = %s } }""" % lumped
    errors = [solve(spec, "--step", step)["error"]["l2"] for step in (0.1, 0.05, 0.025)]
    assert orders(errors) == pytest.approx(2, abs=0.15)


def test_a_blow_up_is_followed_in_shorter_steps_and_then_reported():
    spec = """return problem { mesh = interval { cells = 30 }, initial = 1,
      pde = function(u, v) return ((dt(u) - u^2) * v + dot(grad(u), grad(v))) * dx end,
      time = { step = 0.01, stop = 2, scheme = "crank_nicolson" },
      report = function(u) return { u = probe(u, {0.5}) } end }"""
    summary = solve(spec, "--step", 0.5, "--stop", 0.5)
    assert summary["split_steps"] == 1 and summary["report"]["u"] == pytest.approx(2, rel=0.1)
    message = run(build(spec), status=1).stderr
    assert float(re.search(r"step to t = ([\d.]+\d)", message)[1]) == pytest.approx(1, abs=0.02)


def test_an_interrupted_run_leaves_its_frames(tmp_path):
    path = tmp_path / "frames.csv"
    words = [build("advection"), "--stop", "1e5", "--every", "50000", "--out", path]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and sum(f.stat().st_size for f in tmp_path.iterdir()) < 50000:
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
    assert process.returncode != 0
    times, counts = np.unique(read_csv(path)["t"], return_counts=True)
    assert len(times) >= 2 and len(set(counts)) == 1
