"""Includes point one way: among files, among folders, and from the generator to the runtime."""
import graphlib
import re
from collections import defaultdict

import pytest
from conftest import ROOT

TREES = ROOT / "generator", ROOT / "src"


def includes():
    """Pairs of a file and a file of the project that it includes."""
    pairs = []
    for path in sorted(path for tree in TREES for path in tree.rglob("*.[ch]")):
        for name in re.findall(r'^\s*#\s*include "(.*?)"', path.read_text(encoding="utf-8"), re.M):
            places = [(folder / name).resolve() for folder in (path.parent, *TREES)]
            found = [place for place in places if place.exists()]
            assert found, f"{path} includes {name}, which is in neither tree"
            pairs.append((path.relative_to(ROOT), found[0].relative_to(ROOT)))
    assert len(pairs) > 500
    return pairs


def cycle(pairs, unit):
    """The includes along a cycle among the units that hold the files, or none."""
    graph = defaultdict(dict)
    for source, target in pairs:
        if unit(source) != unit(target):
            graph[unit(source)][unit(target)] = f"{source} includes {target}"
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        units = error.args[1][::-1]
        return [graph[source][target] for source, target in zip(units, units[1:])]
    return []


def folder(depth):
    """A file that lies higher up, as src/contract.h, is a unit of its own."""
    return lambda path: path.parts[:depth]


UNITS = {"files": folder(None), "folders": folder(2), "inner folders": folder(3)}


@pytest.mark.parametrize("unit", UNITS)
def test_includes_have_no_cycle(unit):
    found = cycle(includes(), UNITS[unit])
    assert not found, "\n".join(found)


def test_the_runtime_never_includes_the_generator():
    assert not [(source, target) for source, target in includes()
                if source.parts[0] == "src" != target.parts[0]]


@pytest.mark.parametrize("unit", UNITS)
def test_a_cycle_would_be_found(unit):
    pairs = includes()
    source, target = next(pair for pair in pairs if UNITS[unit](pair[0]) != UNITS[unit](pair[1]))
    assert cycle([(source, target), (target, source)], UNITS[unit])
