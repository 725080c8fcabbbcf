"""Runs programs, takes their time and memory, and prints tables."""
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
FEMGEN = Path(os.environ.get("FEMGEN", ROOT / "build" / "femgen"))
WORK = FEMGEN.parent / "bench"


class Failure(Exception):
    """A program failed, or two answers differ."""


@dataclass
class Run:
    output: str
    wall: float
    peaks: list  # megabytes, one for each rank

    @property
    def summary(self):
        return json.loads(self.output.splitlines()[-1] if self.output[0] != "{" else self.output)


def environment(threads, programs=None):
    """Open MPI refuses root, and more ranks than it finds cores, unless it is told. A compiler
    cache would hide the time of a build."""
    path = os.pathsep.join([str(programs)] * bool(programs) + [os.environ["PATH"]])
    return dict(os.environ, PATH=path, OMP_NUM_THREADS=str(threads), OPENBLAS_NUM_THREADS="1",
                CCACHE_DISABLE="1", FEMGEN_CACHE=str(WORK / "cache"), OMPI_ALLOW_RUN_AS_ROOT="1",
                OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1", OMPI_MCA_rmaps_base_oversubscribe="1")


def run(*words, ranks=0, threads=2, programs=None):
    """With ranks, under mpirun and on one thread each. `programs` is searched before the PATH."""
    with tempfile.NamedTemporaryFile("r") as memory:
        launcher = ["mpirun", "-n", ranks] if ranks else []
        command = [*launcher, "/usr/bin/time", "-f", "%M", "-a", "-o", memory.name, *words]
        started = time.perf_counter()
        result = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                                env=environment(1 if ranks else threads, programs))
        wall = time.perf_counter() - started
        if result.returncode:
            raise Failure(f"{' '.join(map(str, words))} ended with status {result.returncode}: "
                          f"{result.stderr.strip()[-600:]}")
        return Run(result.stdout, wall, [int(line) * 1024 / 1e6 for line in memory])


def alternate(pairs, first, second):
    """The runs of each side, taken in turn so that both meet the same machine."""
    return tuple(zip(*[(first(), second()) for _ in range(pairs)]))


def median(runs, figure):
    return statistics.median(figure(one) for one in runs)


def median_ratio(above, below, figure):
    return statistics.median(figure(a) / figure(b) for a, b in zip(above, below))


def stage(name):
    return lambda one: one.summary["seconds"][name]


def past_mesh(one):
    return stage("total")(one) - stage("mesh")(one)


def wall(one):
    return one.wall


def memory(one):
    return sum(one.peaks)


def number(value):
    """Three digits, without an exponent."""
    return f"{float(f'{value:.3g}'):,f}".rstrip("0").rstrip(".")


def times(ratio):
    return f"{number(ratio)}×"


def progress(text):
    print(text, file=sys.stderr, flush=True)


def print_table(title, headers, rows):
    if not rows:
        return
    print(f"\n### {title}\n")
    for row in [headers, ["---"] * len(headers), *rows]:
        print("| " + " | ".join(str(cell) for cell in row) + " |", flush=True)
