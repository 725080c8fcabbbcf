"""The generated folder, the build cache and the make rules."""
import json
import os
import re
import shutil
import subprocess

import pytest
from conftest import FEMGEN, ROOT, femgen, run, solve, spec_file
from pytest import approx

ROD = spec_file("heat_quadratic").read_text()
STRICT = ["-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror"]


def contents(folder):
    return {path.relative_to(folder): path.read_bytes()
            for path in folder.rglob("*") if path.is_file()}


def tip(spec, **options):
    return json.loads(femgen("run", spec, "--json", **options).stdout)["report"]["tip"]


def test_output_depends_on_the_spec_alone(tmp_path):
    femgen("generate", spec_file("heat_quadratic"), "-o", tmp_path / "a")
    shutil.copy(spec_file("heat_quadratic"), tmp_path)
    femgen("generate", "heat_quadratic.lua", "-o", "b", cwd=tmp_path)
    assert contents(tmp_path / "a") == contents(tmp_path / "b")
    kernels = (tmp_path / "a" / "kernels.c").read_text()
    assert "K[0][1] = s * (-8.0 / 3.0);" in kernels
    assert re.search(r"\[ -8 +16 +-8 \]", kernels)


@pytest.mark.parametrize("name", ["heat_quadratic", "laplace_square", "cantilever", "bratu",
                                  "truss"])
def test_committed_kernels_are_fresh(name, tmp_path):
    kernels = ROOT / "generated" / name / "kernels.c"
    femgen("generate", spec_file(name), "-o", tmp_path)
    assert (tmp_path / "kernels.c").read_text() == kernels.read_text(), "run `make regenerate`"


def test_folder_builds_alone_portably_whatever_it_is_called(tmp_path):
    name = "it's a $rod #1"
    spec = tmp_path / f"{name}.lua"
    spec.write_text(ROD.replace('"k"', '"int"').replace('"Q"', '"λ"').replace(
        "Heated rod, quadratic elements", "*/ %n ??/ </script> \\\\"), encoding="utf-8")
    femgen("generate", spec, "-o", tmp_path / "made here")
    folder = (tmp_path / "made here").rename(tmp_path / "moved there")
    spec.unlink()
    made = run("make", "-s", "ARCH=", "OPENMP=", "CFLAGS=-O0", cwd=folder,
               env={"PATH": os.environ["PATH"]})
    assert made.stderr == ""
    summary = json.loads(run(folder / name, "--json", "--set", "int=2", "--set", "λ=8").stdout)
    assert summary["report"]["tip"] == approx(2)
    assert "*/ %n ??/ </script> \\" in run(folder / name).stdout
    needed = re.findall(r"NEEDED.*\[(.*?)\.so", run("readelf", "-d", folder / name).stdout)
    assert "libc" in needed and set(needed) <= {"libc", "libm", "ld-linux-x86-64"}


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
@pytest.mark.parametrize("name", ["heat_cubic", "cantilever", "pipes", "advection", "nafems_t2"])
def test_generated_code_is_free_of_warnings(compiler, name, tmp_path):
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    femgen("generate", spec_file(name), "-o", tmp_path)
    run(compiler, "-std=c11", "-D_DEFAULT_SOURCE", "-Iruntime", "-fsyntax-only", *STRICT,
        *tmp_path.glob("*.c"), cwd=tmp_path)


def test_parameters_may_bear_any_name():
    names = "h s K f x0 s0 w0 u0 t0 sin NAN M_PI real at signgam y1 I a_b a-b".split()
    total = " + ".join(f'{i + 1} * param("{name}", 1)' for i, name in enumerate(names))
    summary = solve(ROD.replace("source = Q", f"source = Q * ({total})"))
    assert summary["report"]["tip"] == approx(len(names) * (len(names) + 1) / 4)


def test_generate_overwrites_only_its_own(tmp_path):
    (tmp_path / "Makefile").write_text("mine")
    result = femgen("generate", spec_file("heat_quadratic"), "-o", tmp_path, status=2)
    assert "Makefile" in result.stderr
    assert list(contents(tmp_path).values()) == [b"mine"]
    (tmp_path / "Makefile").rename(tmp_path / "notes.txt")
    femgen("generate", spec_file("advection"), "-o", tmp_path)
    femgen("generate", spec_file("heat_cubic"), "-o", tmp_path)
    assert (tmp_path / "notes.txt").read_text() == "mine"
    assert not (tmp_path / "sweeps.c").exists()


def test_a_bad_spec_writes_nothing(tmp_path):
    (tmp_path / "bad.lua").write_text(ROD.replace("conductivity", "conductivty"))
    for command in ("generate", "build"):
        result = femgen(command, "bad.lua", "-o", "out", cwd=tmp_path, status=2)
        assert "bad.lua:8" in result.stderr and "conductivity" in result.stderr
    assert os.listdir(tmp_path) == ["bad.lua"]


def test_build_does_not_overwrite_the_spec(tmp_path):
    (tmp_path / "rod.lua").write_text(ROD)
    femgen("build", "rod.lua", "-o", "./rod.lua", cwd=tmp_path, status=2)
    assert (tmp_path / "rod.lua").read_text() == ROD


def test_cache_follows_its_inputs_and_survives_rivals(tmp_path):
    environment = {**os.environ, "FEMGEN_CACHE": str(tmp_path / "cache")}
    spec, table = tmp_path / "rod.lua", tmp_path / "k.csv"
    spec.write_text(ROD.replace("conductivity = k", 'conductivity = lookup(x, "k.csv")'))
    table.write_text("0,2\n1,2\n")
    rivals = [subprocess.Popen([FEMGEN, "run", spec], env=environment, stdout=subprocess.DEVNULL)
              for _ in range(3)]
    rivals[0].kill()
    assert [rival.wait() for rival in rivals][1:] == [0, 0]
    assert tip(spec, env={**environment, "PATH": ""}) == approx(1 / 4)  # with no compiler
    table.write_text("0,4\n1,4\n")
    assert tip(spec, env=environment) == approx(1 / 8)


@pytest.mark.parametrize("changed, rebuilds", [
    ("problems/heat_quadratic.lua", True), ("generator/elements/lagrange.lua", True),
    ("templates/main.c", True), ("generator/emit/kernels.c", True),
    ("problems/heat_cubic.lua", False), ("README.md", False)])
def test_make_rebuilds_when_it_must_and_only_then(changed, rebuilds, made_tree):
    result = run("make", "-q", "-W", changed, "problems/heat_quadratic", cwd=made_tree,
                 env={"PATH": os.environ["PATH"]}, status=None)
    assert result.returncode == int(rebuilds)


@pytest.fixture(scope="module")
def made_tree(tmp_path_factory):
    """A copy of the tree that make takes for built, without the time it takes to build it."""
    tree = tmp_path_factory.mktemp("tree")
    for name in ("generator", "mk", "problems", "src", "templates"):
        shutil.copytree(ROOT / name, tree / name)
    shutil.copy(ROOT / "Makefile", tree)
    for source in [*tree.glob("src/**/*.c"), *tree.glob("generator/**/*.c")]:
        (tree / "build" / source.relative_to(tree)).parent.mkdir(parents=True, exist_ok=True)
    run("make", "-t", "problems/heat_quadratic", cwd=tree, env={"PATH": os.environ["PATH"]})
    return tree


def test_commands_and_options_are_suggested():
    assert "generate" in femgen("generat", status=2).stderr
    assert "--portable" in femgen("build", "rod.lua", "--portabel", status=2).stderr
    assert "explain" in femgen("--help").stdout
    assert re.fullmatch(r"femgen \d+\.\d+\.\d+\n", femgen("--version").stdout)
