"""A user's first steps: the tarball, `make install`, and `femgen new`."""
import json
import os
import re
import shutil
import tempfile
from pathlib import Path

import pytest
from conftest import FEMGEN, ROOT, femgen, run

NOBODY = 65534


@pytest.fixture
def open_folder():
    """Unlike pytest's own, a folder that any user may enter."""
    with tempfile.TemporaryDirectory() as name:
        os.chmod(name, 0o755)
        yield Path(name)


def make(folder, *words):
    environment = {key: value for key, value in os.environ.items() if not key.startswith("MAKE")}
    return run("make", "-s", "-C", folder, *words, env=environment, umask=0o077)


def files_under(folder):
    return sorted(path.relative_to(folder) for path in folder.rglob("*") if path.is_file())


def test_installed_from_the_tarball_it_runs_for_any_user_without_the_tree(open_folder):
    tarball = make(ROOT, "dist", f"BUILD={open_folder}").stdout.strip()
    run("tar", "-xzf", tarball, "-C", open_folder)
    tree = Path(tarball.removesuffix(".tar.gz"))
    assert not (tree / "build").exists()
    (tree / "build").mkdir()
    for name in ("femgen", "libruntime.a", "runtime-compiler"):  # saves building them again
        shutil.copy(FEMGEN.parent / name, tree / "build")
    stage, prefix = open_folder / "stage", open_folder / "my tools"
    places = [f"DESTDIR={stage}", "PREFIX=/opt/my tools"]
    make(tree, "-o", "build/femgen", "install", *places)
    shutil.copytree(stage / "opt" / "my tools", prefix)
    assert Path("share/man/man1/femgen.1") in files_under(prefix)
    make(tree, "uninstall", *places)
    assert files_under(stage) == []
    shutil.rmtree(tree)

    home = open_folder / "home"
    home.mkdir()
    user = {"cwd": home, "env": {"HOME": str(home), "OMP_WAIT_POLICY": "passive",
                                 "PATH": f"{prefix / 'bin'}:{os.environ['PATH']}"}}
    if os.geteuid() == 0:
        os.chown(home, NOBODY, NOBODY)
        user.update(user=NOBODY, group=NOBODY, extra_groups=[])
    run("femgen", "new", "plate", **user)
    report = json.loads(run("femgen", "run", "plate.lua", "--json", **user).stdout)["report"]
    # -2 u'' = 100 on (0, 2), u(0) = 20, -2 u'(2) = 10 (u(2) - 20): u = 20 + 600 x / 11 - 25 x^2
    assert report["centre"] == pytest.approx(20 + 600 / 11 - 25, rel=1e-7)
    assert report["cooling"] == pytest.approx(1000 / 11, rel=1e-6)
    run("femgen", "generate", "plate.lua", "-o", "folder", **user)
    assert (home / "folder" / "Makefile").is_file()


def test_new_keeps_an_existing_file(tmp_path):
    (tmp_path / "rod.lua").write_text("mine")
    assert "exists already" in femgen("new", "rod", cwd=tmp_path, status=2).stderr
    assert (tmp_path / "rod.lua").read_text() == "mine"


def test_annotations_and_manual_have_every_word(tmp_path):
    text = (ROOT / "templates" / "annotations" / "femgen.lua").read_text()
    annotated = set(re.findall(r"^function (\w+)", text, re.M))
    for names in re.findall(r"^([\w, ]+) = nil", text, re.M):
        annotated.update(names.split(", "))
    spec = tmp_path / "words.lua"
    spec.write_text(f"local _ = {{ {', '.join(annotated)} }}\nerror('all are known')")
    assert "all are known" in femgen("generate", spec, "-o", tmp_path / "out", status=2).stderr

    defined = {path.stem for path in (ROOT / "generator" / "equations").glob("*.lua")}
    for path in (ROOT / "generator" / "spec").glob("*.lua"):
        if path.stem != "environment":
            defined.update(re.findall(r'define\w*\("(\w+)', path.read_text()))
    assert {"heat", "probe"} <= defined <= annotated
    documented = set(re.findall(r"\w+", (ROOT / "docs" / "spec.md").read_text()))
    assert annotated <= documented


def test_man_page_has_every_command():
    page = (ROOT / "docs" / "femgen.1").read_text()
    commands = re.findall(r"^  femgen (\w+)", femgen("--help").stdout, re.M)
    assert commands and all(re.search(rf"^\.BI? {name}\b", page, re.M) for name in commands)
