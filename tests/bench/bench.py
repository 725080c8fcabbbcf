#!/usr/bin/python3
"""Times femgen beside its peers or another revision. docs/performance.md has the method."""
import argparse
import functools
import os
import re
import shlex
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import generator
from baseline import Comparison
from measure import (FEMGEN, HERE, ROOT, WORK, Failure, alternate, median, median_ratio, memory,
                     number, past_mesh, print_table, progress, run, stage, times, wall)
from workloads import (WORKLOADS, difference, mesh_file, our_answer, peer_python, petsc_options,
                       run_ours, run_peer)

STAGES = ("mesh", "setup", "assemble", "solve")
SECTIONS = ("growth", "sharing", "mpi", "loops", "generator", "builds")
CROWD = 4
UNSTRUCTURED = ("p1", "p2", "elasticity")


class Bench:
    def __init__(self, pairs, small):
        self.pairs, self.small = pairs, small
        self.failures = []

    def size(self, workload):
        return workload.small if self.small else workload.size

    def each(self, names, measure):
        """What `measure` gives for each workload. One that fails does not stop the others."""
        results = []
        for name in names:
            progress(f"{measure.__name__}: {name}")
            try:
                results.append(measure(WORKLOADS[name]))
            except Failure as failure:
                self.failures.append(f"{measure.__name__}, {name}: {failure}")
        return results

    def section(self, name, names, report):
        if name not in names:
            return
        progress(name)
        try:
            report()
        except Failure as failure:
            self.failures.append(f"{name}: {failure}")

    def compare(self, workload):
        size = self.size(workload)
        ours = functools.partial(run_ours, workload, size)
        our_runs, peer_runs = alternate(self.pairs, ours, lambda: run_peer(workload, size))
        worst = difference(workload, our_runs, peer_runs)
        if workload.peer == ("rod",) and not abs(our_answer(our_runs[0]) - 0.5) <= 1e-9:
            raise Failure(f"the tip is at {our_answer(our_runs[0])}")
        return workload, our_runs, peer_runs, worst

    def sharing(self, workload):
        def crowd(*options):
            with ThreadPoolExecutor(CROWD) as pool:
                runs = pool.map(lambda _: run_ours(workload, size, *options), range(CROWD))
                return max(runs, key=wall)

        size = self.size(workload)
        run_ours(workload, size)
        default, single = alternate(self.pairs, crowd, lambda: crowd("--threads", 1))
        return [workload.title, both(default, single, wall),
                times(median_ratio(default, single, wall))]

    def growth(self, workload):
        sizes = workload.growth
        if self.small:
            sizes = (workload.small, workload.small / 2 if workload.on_file
                     else workload.small * 2)
        small, large = alternate(self.pairs, *[functools.partial(run_ours, workload, size)
                                               for size in sizes])
        cells = [runs[0].summary["cells"] for runs in (small, large)]
        factor = cells[1] / cells[0]
        return [workload.title, f"{cells[0]:,} to {cells[1]:,}", times(factor),
                times(median_ratio(large, small, stage("total"))),
                times(median_ratio(large, small, memory))]

    def mpi(self, workload):
        size = self.size(workload)
        ours = functools.partial(run_ours, workload, size, *petsc_options(workload))
        by_default = []

        def with_both_options():
            by_default.append(run_ours(workload, size, ranks=2))
            return ours(ranks=2)

        our_runs, peer_runs = alternate(self.pairs, with_both_options,
                                        lambda: run_peer(workload, size))
        difference(workload, our_runs, peer_runs)
        difference(workload, by_default, peer_runs)
        peaks = [max(one.peaks) for one in (ours(ranks=1), our_runs[0], ours(ranks=4))]
        return [workload.title,
                *[both(our_runs, peer_runs, figure) for figure in
                  (iterations, stage("solve"), past_mesh)],
                times(median_ratio(peer_runs, our_runs, past_mesh)),
                times(median_ratio(peer_runs, by_default, past_mesh)),
                ", ".join(map(number, peaks)), number(max(peer_runs[0].peaks))]

    def loops(self, workload):
        folder, library = WORK / "loops", FEMGEN.parent
        run(FEMGEN, "generate", workload.spec, "-o", folder)
        run(*shlex.split((library / "runtime-compiler").read_text()), f"-I{ROOT / 'src'}",
            *[folder / f"{name}.c" for name in ("main", "kernels", "general", "loops", "problem")],
            HERE / "loops.c",
            library / "libruntime.a", "-lm", "-o", WORK / "probe")
        lines = run(WORK / "probe", mesh_file(workload, self.size(workload))).output.splitlines()
        stream, *rates = [float(size) / float(seconds) / 1e9
                          for _, size, seconds in (line.split(",") for line in lines)]
        return [workload.title, number(stream),
                *[f"{number(rate)} ({rate / stream:.0%})" for rate in rates]]


def iterations(one):
    return one.summary["iterations"]


def both(ours, peers, figure):
    return f"{number(median(ours, figure))} / {number(median(peers, figure))}"


def print_comparisons(results):
    lines, ratios, seconds = [], [], []
    for workload, ours, peers, worst in results:
        first, whole = ours[0].summary, times(median_ratio(peers, ours, stage("total")))
        start = [workload.title, f"{first['unknowns']:,}"]
        if workload.on_line:
            lines.append([*start, both(ours, peers, stage("total")), whole,
                          f"{number(median(ours, memory))} MB",
                          f"{our_answer(ours[0]):.12g} / {peers[0].summary['value']:.12g}"])
            continue
        ratios.append([*start, both(ours, peers, past_mesh),
                       times(median_ratio(peers, ours, past_mesh)), whole,
                       both(ours, peers, memory), f"{worst:.0e}"])
        seconds.append([workload.title, first["solver"], both(ours, peers, iterations),
                        *[both(ours, peers, stage(name)) for name in STAGES]])
    print_table("One dimension, femgen / LAPACK",
                ["Workload", "Unknowns", "Seconds", "Ratio", "Peak memory", "Answers"], lines)
    print_table(f"femgen / DOLFINx {peer_python()[1] if ratios else ''}",
                ["Workload", "Unknowns", "Seconds without the mesh", "Ratio", "Whole run",
                 "Peak MB", "Answers differ by"], ratios)
    print_table("Seconds by stage, femgen / DOLFINx",
                ["Workload", "Solver", "Iterations", *map(str.capitalize, STAGES)], seconds)


def describe_machine(pairs):
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    compiler = run("cc", "--version").output.splitlines()[0]
    print(f"{model[1] if model else os.uname().machine}, {os.cpu_count()} cores; {compiler}. "
          f"Medians of {pairs} alternating pairs.")


def beside_peers(bench, names):
    chosen = [name for name, workload in WORKLOADS.items() if name in names and workload.peer]

    def within(section, suitable):
        """A section takes the workloads that are named, or all if none is."""
        return [name for name in suitable if section in names and name in (chosen or suitable)]

    if {"mpi", "generator"} & set(names) or any(not WORKLOADS[name].on_line for name in chosen):
        peer_python()
    print_comparisons(bench.each(chosen, bench.compare))
    growing = [name for name, workload in WORKLOADS.items() if workload.growth]
    print_table("Growth", ["Workload", "Cells", "Factor", "Time", "Memory"],
                bench.each(within("growth", growing), bench.growth))
    print_table(f"{CROWD} solvers at once, with two threads each / with one",
                ["Workload", "Seconds", "Ratio"],
                bench.each(within("sharing", ("p2", "transient", "stokes")), bench.sharing))
    print_table("Two ranks with the same PETSc options, femgen / DOLFINx",
                ["Workload", "Iterations", "Solve, s", "Without the mesh, s", "Ratio",
                 "With femgen's own options",
                 "MB of the largest of 1, 2, 4 ranks", "DOLFINx, of 2"],
                bench.each(within("mpi", UNSTRUCTURED), bench.mpi))
    print_table("Hot loops in GB/s, and their share of the streaming rate",
                ["Workload", "Stream", "Assembly", "Matrix product", "Dot product",
                 "Vector update"], bench.each(within("loops", UNSTRUCTURED), bench.loops))
    bench.section("generator", names, lambda: generator.report(bench.pairs))
    bench.section("builds", names, lambda: generator.report_builds(bench.small))


def beside_baseline(bench, names, comparison):
    comparison.report_workloads([name for name in WORKLOADS if name in names])
    bench.section("generator", names, comparison.report_generator)
    bench.section("builds", names, comparison.report_builds)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME",
                        help=f"workloads ({', '.join(WORKLOADS)}) and sections "
                             f"({', '.join(SECTIONS)}); all by default")
    parser.add_argument("--baseline", help="a git revision or a built checkout, in place of peers")
    parser.add_argument("--pairs", type=int, default=3)
    parser.add_argument("--small", action="store_true", help="tiny sizes, to try the benchmark")
    arguments = parser.parse_args()
    known = [*WORKLOADS, "generator", "builds"] if arguments.baseline else [
        *(name for name, workload in WORKLOADS.items() if workload.peer), *SECTIONS]
    for name in set(arguments.names) - set(known):
        parser.error(f"{'with' if arguments.baseline else 'without'} a baseline, '{name}' is none "
                     f"of {', '.join(known)}")
    if arguments.pairs < 1:
        parser.error("--pairs must be at least 1")

    WORK.mkdir(parents=True, exist_ok=True)
    bench, names = Bench(arguments.pairs, arguments.small), arguments.names or known
    describe_machine(bench.pairs)
    if arguments.baseline:
        try:
            comparison = Comparison(bench, arguments.baseline, patient=bool(arguments.names))
        except Failure as failure:
            parser.error(f"the baseline is no built checkout, and as a revision: {failure}")
        beside_baseline(bench, names, comparison)
    else:
        beside_peers(bench, names)
    if bench.failures:
        raise SystemExit("\n".join(["", "Failed:", *bench.failures]))


if __name__ == "__main__":
    main()
