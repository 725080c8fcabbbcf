"""Beams and frames with one cell for each member, against the formulas of the handbooks."""
import math
import random

import pytest
from conftest import quick, solve
from pytest import approx

BEAM = """local b = beam { rigidity = %s, load = %s }
return problem { mesh = interval { from = 2, to = 8, cells = 1 }, pde = b, boundary = { %s },
  report = function(w)
    local at = { 2 + param("s", 3) }
    return { w = probe(w, at), slope = probe(b.slope(w), at), M = probe(b.moment(w), at),
             V = probe(b.shear(w), at) } end }"""
PINNED = 'fixed("left", 0), fixed("right", 0)'
CLAMPED = 'fixed("left", { value = 0, slope = 0 })'


def under_a_point_load(a, s, length=6):
    """A simply supported span of unit rigidity under a unit load that points down."""
    if s > a:
        w, slope, moment, shear = under_a_point_load(length - a, length - s, length)
        return w, -slope, moment, -shear
    b = length - a
    return (-b * s * (length ** 2 - b * b - s * s) / (6 * length),
            -b * (length ** 2 - b * b - 3 * s * s) / (6 * length), b * s / length, b / length)


def values(spec, **parameters):
    options = [word for key, value in parameters.items() for word in ("--set", f"{key}={value}")]
    return list(quick(spec, *options)["report"].values())


@pytest.mark.parametrize("seed", range(3))
def test_point_loads_add_up(seed):
    pick = random.Random(seed)
    loads, s = [(pick.uniform(0, 6), pick.uniform(-5, 5)) for _ in range(3)], pick.uniform(0, 6)
    listed = "".join(f", point_load(point{{{2 + a}}}, {-size})" for a, size in loads)
    expected = [sum(size * under_a_point_load(a, s)[k] for a, size in loads) for k in range(4)]
    assert values(BEAM % (1, 0, PINNED + listed), s=s) == approx(expected)


@pytest.mark.parametrize("load, supports, expected", [
    (-4, PINNED, [-5 * 4 * 6 ** 4 / 384, 0, 4 * 36 / 8, 0]),
    ("-(x - 2)", PINNED, [-5 * 6 * 6 ** 4 / 768, -7 * 6 ** 4 / 5760, 6 * 36 / 16, 1.5]),
    ("-4 * between(x, 4, 6)", PINNED, [-4 * 2 * (8 * 216 - 4 * 4 * 6 + 8) / 384, 0, 10, 0]),
    ("lookup(x, {{2, 0}, {5, -4}, {8, 0}})", PINNED, [-4 * 6 ** 4 / 120, 0, 4 * 36 / 12, 0]),
    ("-sin(pi * (x - 2) / 6)", PINNED, [-(6 / math.pi) ** 4, 0, (6 / math.pi) ** 2, 0]),
    (0, CLAMPED + ", point_load(point{4}, { slope = 5 })", [20, 10, 0, 0]),
    (0, CLAMPED + ", point_load(point{6}, { slope = 5 })", [22.5, 15, 5, 0])])
def test_the_middle_of_a_span(load, supports, expected):
    assert values(BEAM % (1, load, supports)) == approx(expected, rel=1e-7, abs=1e-7)


def test_a_tapered_cantilever_has_the_moment_of_statics():
    assert values(BEAM % ("9 - x", -2, CLAMPED), s=1)[2:] == approx([-25, 10])


def test_a_foundation_that_bears_the_load_leaves_no_moment():
    found = quick("""local b = beam { rigidity = 1, load = -6 }
    return problem { mesh = interval { to = 5, cells = 2 }, element = "Hermite3",
      pde = function(w, v) return b(w, v) + 3 * w * v * dx end,
      report = function(w) return { M = probe(b.moment(w), {1}), w = probe(w, {1}) } end }""")
    assert found["report"] == approx({"M": 0, "w": -2}, abs=1e-10)


def test_a_falling_beam_has_no_moment():
    found = quick("""local b = beam { rigidity = 1, load = -6, density = 2 }
    return problem { mesh = interval { cells = 1 }, pde = b, time = { step = 0.5, stop = 2 },
      report = function(w) return { M = probe(b.moment(w), {0.3}), w = probe(w, {0.3}) } end }""")
    assert found["report"] == approx({"M": 0, "w": -6}, abs=1e-10)


@pytest.mark.parametrize("ends", ["1, 2", "2, 1"])
def test_a_leaning_member_under_a_point_load_and_a_partial_one(ends):
    """Clamped at the foot, 10 long. By statics from the free end, and by the moment's areas."""
    found = (solve if ends == "1, 2" else quick)("""
    local m = frame { young = 1, area = 2, inertia = 4, load = { 0, -5 * between(y, 4, 6.4) } }
    return problem { pde = m,
      mesh = mesh { cell = "interval", nodes = {{0, 0}, {6, 8}}, cells = {{%s}} },
      boundary = { fixed(node(1), 0), point_load(point{2.4, 3.2}, { x = 10, moment = 7 }) },
      report = function(u, r) return {
        M = abs(probe(m.moment(u, r), {1.2, 1.6})), V = abs(probe(m.shear(u, r), {1.2, 1.6})),
        N = probe(m.force(u, r), {1.2, 1.6}), within = abs(probe(m.moment(u, r), {3.6, 4.8})),
        turn = probe(r, {1.2, 1.6}), along = probe(dot(u, {0.6, 0.8}), {1.2, 1.6}) } end }"""
                                                 % ends)["report"]
    near, foot = 8 * 2 + 9 * 4.5 - 7, 8 * 4 + 9 * 6.5 - 7
    assert found == approx({"M": near, "V": 17, "N": 6 - 12, "within": 6,
                            "turn": -(near + foot) / 4, "along": -6})


def test_a_hanging_bar_carries_what_is_below():
    found = quick("""local bar = truss { young = 5, area = 2, load = { 0, -3 } }
    return problem { mesh = mesh { cell = "interval", nodes = {{0, 4}, {0, 0}}, cells = {{1, 2}} },
      pde = bar, boundary = { fixed(node(1), 0), fixed(node(2), { x = 0 }) },
      report = function(u) return { top = probe(bar.stress(u), node(1)) } end }""")
    assert found["report"]["top"] == approx(6)


def test_very_many_point_loads_inside_members_are_named():
    quick("""local loads = {}
    for i = 1, 70 do loads[i] = point_load(point{i / 71}, 1) end
    return problem { mesh = interval { cells = 2 }, pde = beam { rigidity = 1 },
      boundary = { fixed("boundary", 0), loads } }""", warns="put a node under each")
