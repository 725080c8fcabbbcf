#!/usr/bin/python3
"""Times femgen beside its peers or another revision. docs/performance.md has the method."""
import argparse
import functools
import os
import re
import shlex
from pathlib import Path

import generator
from baseline import Comparison
from measure import (FEMGEN, HERE, ROOT, WORK, Failure, against, alternate, median, median_ratio,
                     memory, number, print_table, progress, run, stage)
from workloads import (WORKLOADS, difference, mesh_file, our_answer, petsc_options, run_ours,
                       run_peer)

STAGES = ("mesh", "setup", "assemble", "reassemble", "solve", "total")
SECTIONS = ("growth", "mpi", "loops", "generator", "builds")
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
        # Runs of their own, since a solve may need no matrix and its memory is measured.
        repeated = [] if workload.on_line else [ours("--benchmark") for _ in range(self.pairs)]
        return workload, our_runs, peer_runs, repeated, worst

    def growth(self, workload):
        sizes = workload.growth
        if self.small:
            sizes = (workload.small, workload.small / 2 if workload.on_file
                     else workload.small * 2)
        small, large = alternate(self.pairs, *[functools.partial(run_ours, workload, size)
                                               for size in sizes])
        cells = [runs[0].summary["cells"] for runs in (small, large)]
        factor = cells[1] / cells[0]
        return [workload.title, f"{cells[0]:,} to {cells[1]:,}", against(factor, None),
                against(median_ratio(large, small, stage("total")), 1.5 * factor, most=True),
                against(median_ratio(large, small, memory), 1.1 * factor, most=True)]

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
                  (iterations, stage("solve"), stage("total"))],
                against(median_ratio(peer_runs, our_runs, stage("total")), 2),
                number(median_ratio(peer_runs, by_default, stage("total"))) + "×",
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
    for workload, ours, peers, repeated, worst in results:
        first, total = ours[0].summary, median_ratio(peers, ours, stage("total"))
        if workload.on_line:
            limit = 60 if workload.peer == ("rod",) else None
            lines.append([workload.title, f"{first['unknowns']:,}",
                          both(ours, peers, stage("total")), against(total, workload.targets[2]),
                          against(median(ours, memory), limit, " MB", most=True),
                          f"{our_answer(ours[0]):.12g} / {peers[0].summary['value']:.12g}"])
            continue
        gains = (median_ratio(peers, repeated, stage("reassemble")),
                 median_ratio(peers, ours, stage("solve")), total)
        ratios.append([workload.title, f"{first['unknowns']:,}",
                       *map(against, gains, workload.targets),
                       against(median_ratio(ours, peers, memory), 0.5, most=True),
                       f"{our_answer(ours[0]):.10f}", f"{worst:.0e}"])
        seconds.append([workload.title, first["solver"], both(ours, peers, iterations),
                        *[both(repeated if name == "reassemble" else ours, peers, stage(name))
                          for name in STAGES], both(ours, peers, memory)])
    print_table("One dimension, femgen / LAPACK",
                ["Workload", "Unknowns", "Seconds", "Ratio", "Peak memory", "Answers"], lines)
    print_table("DOLFINx's time over femgen's",
                ["Workload", "Unknowns", "Reassemble", "Solve", "Total", "Share of its memory",
                 "∫ f·u", "Difference"], ratios)
    print_table("Seconds by stage, femgen / DOLFINx",
                ["Workload", "Solver", "Iterations", *map(str.capitalize, STAGES), "Peak MB"],
                seconds)


def describe_machine(pairs):
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    compiler = run("cc", "--version").output.splitlines()[0]
    print(f"{model[1] if model else os.uname().machine}, {os.cpu_count()} cores; {compiler}. "
          f"Medians of {pairs} alternating pairs. Targets are in brackets.")


def beside_peers(bench, names):
    chosen = [name for name, workload in WORKLOADS.items() if name in names and workload.peer]

    def within(section, suitable):
        """A section takes the workloads that are named, or all if none is."""
        return [name for name in suitable if section in names and name in (chosen or suitable)]

    print_comparisons(bench.each(chosen, bench.compare))
    growing = [name for name, workload in WORKLOADS.items() if workload.growth]
    print_table("Growth", ["Workload", "Cells", "Factor", "Time", "Memory"],
                bench.each(within("growth", growing), bench.growth))
    print_table("Two ranks with the same PETSc options, femgen / DOLFINx",
                ["Workload", "Iterations", "Solve, s", "Total, s", "Ratio",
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
