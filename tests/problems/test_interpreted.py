"""The problem that the generator runs in its own process, against the compiled one."""
import json
import math

import pytest

from conftest import FEMGEN, build, run, spec_file

INTERPRETED = FEMGEN.with_name("interpreted")

# Each is the same text in Lua and in Python, or a pair. They are taken at x = 0.3.
EXPRESSIONS = [
    *map("{}(x)".format, "sqrt sin cos tan asin acos atan sinh cosh tanh exp log erf".split()),
    "floor(9 * x)", "abs(x - 1)", "atan2(x, -2)", "min(x, 0.2)", "max(x, 0.2)", "pi * x / 7 - 2",
    ("sign(x - 1)", "-1"), ("x ^ x", "x ** x"), ("x ^ 3 / (1 + x) ^ 11", "x ** 3 / (1 + x) ** 11"),
    ("less(x, 1)", "1"), ("between(x, 0.1, 0.4)", "1"), ("between(x, 0.4, 0.5)", "0"),
    ("when(less(1, x), log(x - 1))", "0"), ("lookup(x, {{0, 1}, {0.2, 3}, {1, 7}})", "3.5"),
    ("Dx(lookup(x, {{0, 1}, {0.2, 3}, {1, 7}}), 1)", "5"), ("cell_size", "0.5"), ("xi", "0.6")]

MOVING = """local L, h = param("L", 0.3), param("h", 0.1)
return problem { mesh = interval { from = -L, to = 0, cells = L / h },
  pde = heat { capacity = 1, source = t }, time = { step = h, stop = 2 * L },
  boundary = { fixed("left", sin(t)) },
  report = function(u) return { inside = probe(u, { -L / 2 }), rate = probe(dt(u), { 0 }) } end }"""

ADAPTED = """return problem { mesh = interval { cells = 3 }, pde = heat { source = exp(5 * x) },
  boundary = { fixed("left", 0), flux("right", 2) }, adapt = { tolerance = 0.01 } }"""

BLOCK = """return problem { mesh = rectangle { cells = 2 }, boundary = { fixed("left", 0) },
  pde = elasticity { young = 1, poisson = param("nu", 0.3), plane = "strain" } }"""

UNHELD = 'return problem { mesh = rectangle { cells = 2 }, pde = heat { source = 1 } }'


def interpret(spec, *options):
    return run(INTERPRETED, spec_file(spec), "--json", *options, status=None)


def numbers(value):
    if isinstance(value, dict):
        value = list(value.values())
    return [x for item in value for x in numbers(item)] if isinstance(value, list) else [value]


def test_every_function_has_its_value():
    pairs = [(text, text) if isinstance(text, str) else text for text in EXPRESSIONS]
    probes = ", ".join(f"e{i} = probe({lua}, {{0.3}})" for i, (lua, _) in enumerate(pairs))
    spec = """return problem { mesh = interval { cells = 2 }, pde = heat {},
      boundary = { fixed("left", 0) }, report = function() return { %s } end }""" % probes
    expected = {f"e{i}": eval(python, {**vars(math), "x": 0.3})
                for i, (_, python) in enumerate(pairs)}
    assert json.loads(interpret(spec).stdout)["report"] == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize("spec, options", [
    ("heat_quadratic", ""), ("bratu", ""), ("beam_modes", ""), ("plucked_string", ""),
    ("tripod", "--set H=90"), ("springs", "--set k2=7"), ("pipes", ""), ("portal_frame", ""),
    ("effective_conductivity", ""), ("nafems_le1", ""), ("nafems_t2", ""),
    pytest.param(MOVING, "--set L=0.7", id="moving"), pytest.param(ADAPTED, "", id="adapted")])
def test_same_answers(spec, options):
    ours = interpret(spec, *options.split())
    compiled = run(build(spec), "--json", *options.split())
    assert (ours.returncode, ours.stderr) == (0, compiled.stderr)
    found, expected = json.loads(ours.stdout), json.loads(compiled.stdout)
    assert found.keys() == expected.keys() and found["unknowns"] == expected["unknowns"]
    keys = [key for key in ("report", "reactions", "error", "frequencies") if expected.get(key)]
    assert keys
    for key in keys:
        values = numbers(expected[key])
        round_off = 1e-12 + 1e-9 * max(map(abs, values))
        assert numbers(found[key]) == pytest.approx(values, abs=round_off)


@pytest.mark.parametrize("spec, options", [
    (UNHELD, ""), ("bratu", "--set lambda=4"), (BLOCK, "--set nu=0.7"), (MOVING, "--set h=0.07")],
    ids=["unheld", "bratu", "check", "cells"])
def test_same_refusals(spec, options):
    ours = interpret(spec, *options.split())
    compiled = run(build(spec), *options.split(), status=ours.returncode)
    assert ours.returncode and ours.stderr == compiled.stderr
