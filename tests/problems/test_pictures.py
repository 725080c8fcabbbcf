"""The page in a browser, and the still."""
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from pytest import approx

from browser import CHROMIUM, evaluate
from conftest import build, run

needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")

TITLE = "</script><b>%n & λ"
# Quadratic in space and linear in time, so that the discrete solution is this one.
WARMING = """local known = (1 + t) * (x * x + y)
    return problem { title = "%s", mesh = rectangle { cells = 2 }, element = "P2", initial = known,
      pde = heat { source = x * x + y - 2 * (1 + t) }, boundary = { fixed("boundary", known) },
      time = { step = 0.1, stop = 1 }, report = function(u) return { top = probe(u, {1, 1}) } end }
    """ % TITLE
CUBE = """return problem { mesh = box { cells = 6 }, pde = heat { source = 1 },
    boundary = { fixed("boundary", 0) } }"""
COLOURS = """const colours = () => {
    const {width, height} = $('picture'), counts = new Map();
    const pixels = $('picture').getContext('2d').getImageData(0, 0, 0.8 * width, height);
    for (const pixel of new Uint32Array(pixels.data.buffer))
      if (pixel >>> 24 === 255) counts.set(pixel, (counts.get(pixel) ?? 0) + 1);
    return [...counts.values()].filter(count => count > 300).length;
};"""


def write(spec, path, *options):
    run(build(spec), "--out", path, *options)
    return path


def numbers_in(text):
    return [float(word) for word in re.findall(r"-?[\d.]+(?:e-?\d+)?", text.replace("−", "-"))]


def test_the_page_loads_nothing(tmp_path):
    text = write("heat_quadratic", tmp_path / "a.html").read_text(encoding="utf-8")
    assert "<script" in text
    assert not re.search(r"https?:|\bsrc=|url\(|@import|fetch\(|href=\"(?!data:)", text)


@needs_chromium
def test_a_curve_is_smooth_between_the_nodes(tmp_path):
    found = evaluate(write("heat_quadratic", tmp_path / "a.html"), """
        point('pointermove', 180, 200);
        const {data} = $('picture').getContext('2d').getImageData(0, 45, 700, 400);
        const orange = data.filter((red, i) => i % 4 === 0 && red > 200 && data[i + 2] < 60).length;
        return [$('reading').textContent, orange, $('player').hidden, $('notice').hidden];""")
    x, u = numbers_in(found[0])
    assert 0.05 < x < 0.2 and u == approx(x * (1 - x / 2), abs=1e-4)
    assert found[1] > 100, "the exact solution is overlaid"
    assert found[2:] == [True, True]


@needs_chromium
def test_contours_play_and_pause(tmp_path):
    found = evaluate(write(WARMING, tmp_path / "a.html"), COLOURS + """
        const bands = colours();
        set('frame', {value: 5});
        point('pointermove', 300, 200);
        const reading = $('reading').textContent, stamps = [$('stamp').textContent];
        for (let press = 0; press < 2; press++) {
          $('play').click();
          stamps.push($('stamp').textContent);
          await wait(500);
        }
        stamps.push($('stamp').textContent);
        return {bands, reading, stamps, text: document.body.innerText};""")
    x, y, u = numbers_in(found["reading"])
    assert u == approx(1.5 * (x * x + y), abs=3e-3) and found["bands"] >= 12
    assert found["stamps"][0] == "t = 0.5" != found["stamps"][2] == found["stamps"][3]
    assert TITLE in found["text"] and re.search(r"top\s+4\n", found["text"])


@needs_chromium
def test_a_solid_opens_and_turns(tmp_path):
    found = evaluate(write(CUBE, tmp_path / "a.html"), COLOURS + """
        set('mesh', {checked: false});
        const opened = colours(), first = $('picture').toDataURL();
        point('pointerdown', 300, 200);
        point('pointermove', 380, 230);
        point('pointerup', 380, 230);
        const turned = $('picture').toDataURL() !== first;
        $('reset').click();
        const back = $('picture').toDataURL() === first;
        set('cut', {checked: false});
        return {opened, turned, back, closed: colours()};""")
    assert found["turned"] and found["back"]
    assert found["opened"] > 12 and 3 <= found["closed"] <= 6


@needs_chromium
def test_a_frame_shows_the_moment_along_its_members(tmp_path):
    low, high = evaluate(write("portal_frame", tmp_path / "a.html", "--set", "H=0"), """
        const moment = viewer.quantities.find(({label}) => label === 'moment');
        set('quantity', {value: 'moment'});
        return result.frameRange(moment, 0);""")
    assert high - low == approx(5e3 * 6**2 / 8, rel=1e-5)


@needs_chromium
def test_a_large_result_is_thinned_and_says_so(tmp_path):
    page = write(WARMING, tmp_path / "a.html", "--cells", 91, "--step", 0.025)
    assert page.stat().st_size < 20e6
    notice, stamp = evaluate(page, "return [$('notice').innerText, $('stamp').innerText];")
    assert "coarser than the mesh" in notice and "of 41 frames" in notice and stamp == "t = 1"


def test_the_still_of_a_curve_passes_through_the_solution(tmp_path):
    svg = ElementTree.parse(write("heat_quadratic", tmp_path / "a.svg")).getroot()
    curves = [path.get("d") for path in svg.iterfind("{*}path") if "L" in path.get("d")]
    assert len(curves) == 2
    for curve in curves:
        points = np.array(numbers_in(curve)).reshape(-1, 2)
        x, u = ((points - points[0]) / (points[-1] - points[0])).T
        assert len(x) > 100 and u == approx(x * (2 - x), abs=1e-3)


def test_the_still_of_a_plate_has_bands_that_fill_it(tmp_path):
    svg = ElementTree.parse(write(WARMING, tmp_path / "a.svg")).getroot()
    assert svg.findtext("{*}title") == TITLE
    assert "u from 0 to 4, t = 1" in svg.itertext()
    areas = []
    for band in (path for path in svg.iterfind("{*}path") if path.get("d").endswith("z")):
        steps = np.array(numbers_in(band.get("d"))).reshape(-1, 2)
        x = np.cumsum(steps[:, 0])
        areas.append(abs((x[1:] + x[:-1]) / 2 @ steps[1:, 1]))
    assert len(areas) >= 8
    # x^2 + y < c covers 2/3 c^1.5 of the unit square, for c up to 1.
    levels = np.arange(1, len(areas) // 2 + 1) * 2 / len(areas)
    assert np.cumsum(areas)[:len(levels)] / sum(areas) == approx(2 / 3 * levels**1.5, abs=1e-3)
