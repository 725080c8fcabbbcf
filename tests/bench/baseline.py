"""Times this build beside another revision of femgen, on the same machine in the same run."""
import functools
import time
from pathlib import Path

import generator
from measure import (FEMGEN, ROOT, WORK, Failure, alternate, median, median_ratio, memory, number,
                     print_table, progress, run, stage, wall)
from workloads import our_answer, run_ours, spec

# The share of the baseline's time or memory above which a figure is marked.
WORSE = 1.1
# Unless it was asked for by name, a workload starts no more pairs after this many seconds.
PATIENCE = 15
# Both sides iterate to a relative residual of 1e-8.
AGREEMENT = 1e-7


def femgen_of(baseline):
    """The program of a built checkout, or of a git revision, which is built here once."""
    program = Path(baseline) / "build" / "femgen"
    if program.exists():
        return program.resolve()
    commit = run("git", "-C", ROOT, "rev-parse", "--verify", baseline + "^{commit}").output.strip()
    tree = WORK / "revisions" / commit
    if not (tree / "build" / "femgen").exists():
        progress(f"building {baseline}")
        tree.mkdir(parents=True, exist_ok=True)
        run("git", "-C", ROOT, "archive", "-o", tree / "sources.tar", commit)
        run("tar", "-C", tree, "-xf", tree / "sources.tar")
        run("env", "-u", "CCACHE_DISABLE", "MAKEFLAGS=", "make", "-s", "-j2", "-C", tree)
    return tree / "build" / "femgen"


def change(runs, figure):
    """This build's figure, the baseline's, and their ratio. A stage may not exist, and take 0."""
    if not runs:
        return ""
    figures = " / ".join(number(median(side, figure)) for side in runs)
    if not all(figure(one) for one in runs[1]):
        return figures
    ratio = median_ratio(*runs, figure)
    return f"{figures} = " + (f"**{ratio:.2f}**" if ratio > WORSE else f"{ratio:.2f}")


def largest_difference(runs):
    if len({one.summary["unknowns"] for side in runs for one in side}) > 1:
        raise Failure("the two builds have different numbers of unknowns")
    answers = [(our_answer(ours), our_answer(theirs)) for ours, theirs in zip(*runs)]
    for ours, theirs in answers:
        if not abs(ours / theirs - 1) <= AGREEMENT:
            raise Failure(f"the answer is {ours}, the baseline's {theirs}")
    return max(abs(ours / theirs - 1) for ours, theirs in answers)


class Comparison:
    def __init__(self, bench, baseline, patient):
        self.bench, self.programs, self.patient = bench, (FEMGEN, femgen_of(baseline)), patient

    def in_turn(self, pairs, measure):
        """The runs of this build and of the baseline, where `measure` takes the program."""
        return alternate(pairs, *[functools.partial(measure, each) for each in self.programs])

    def workload(self, workload):
        def solve(*options):
            return lambda femgen: run_ours(workload, self.bench.size(workload), *options,
                                           femgen=femgen)

        built = self.in_turn(1, lambda femgen: generator.build_afresh(workload.spec, femgen))
        runs = self.in_turn(1, solve())
        deadline = time.monotonic() + PATIENCE - sum(wall(side[0]) for side in runs)
        while len(runs[0]) < self.bench.pairs and (self.patient or time.monotonic() < deadline):
            runs = [old + new for old, new in zip(runs, self.in_turn(1, solve()))]
        worst = largest_difference(runs)
        repeated = workload.peer and not workload.on_line and self.in_turn(
            self.bench.pairs, solve("--benchmark"))
        return [workload.title, f"{runs[0][0].summary['unknowns']:,}", len(runs[0]),
                change(runs, stage("assemble")), change(repeated, stage("reassemble")),
                change(runs, stage("total")), change(runs, memory), change(built, wall),
                f"{our_answer(runs[0][0]):.10g}", f"{worst:.0e}"]

    def report_workloads(self, names):
        print_table("This build / the baseline",
                    ["Workload", "Unknowns", "Pairs", "Assemble, s", "Reassemble, s", "Total, s",
                     "Peak MB", "Build, s", "Answer", "Difference"],
                    self.bench.each(names, self.workload))

    def report_generator(self):
        def unchanged(femgen):
            return run(femgen, "run", spec("triangles_p2"), "--json")

        def changed(femgen):
            generator.empty_cache()
            return unchanged(femgen)

        fresh = self.in_turn(self.bench.pairs, changed)
        largest_difference(fresh)
        self.in_turn(1, unchanged)
        rows = {"A changed spec to its answer": fresh,
                "An unchanged spec to its answer": self.in_turn(self.bench.pairs, unchanged)}
        for name in "P3", "P6":
            rows[f"Exact {name} tetrahedron stiffness"] = self.in_turn(
                self.bench.pairs, functools.partial(generator.tabulate, name))
        print_table("The generator, this build / the baseline", ["Workload", "Seconds", "Peak MB"],
                    [[title, change(runs, wall), change(runs, memory)]
                     for title, runs in rows.items()])

    def report_builds(self):
        builds = {path.stem: self.in_turn(1, functools.partial(generator.build_afresh, path))
                  for path in generator.examples(self.bench.small)}
        print_table("Builds from an empty cache, this build / the baseline",
                    ["Spec", "Seconds", "Peak MB"],
                    [[name, change(runs, wall), change(runs, memory)]
                     for name, runs in builds.items()])
