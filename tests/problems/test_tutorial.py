"""Follows docs/tutorial.md: saves its files, runs its commands, and expects what it shows."""
import os
import re
import shutil

import pytest

from conftest import FEMGEN, ROOT, run


@pytest.mark.skipif(not shutil.which("gmsh"), reason="Gmsh is not installed")
def test_the_tutorial(tmp_path):
    for name in "bracket.lua", "bracket.geo":
        shutil.copy(ROOT / "problems" / name, tmp_path)
    environment = {**os.environ, "PATH": f"{FEMGEN.parent}{os.pathsep}{os.environ['PATH']}"}
    text = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    printed, checked = "", 0
    for language, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "sh":
            printed = run("sh", "-ec", block, cwd=tmp_path, env=environment).stdout
        elif language == "text":
            for line in block.splitlines():
                shown = " ".join(line.removesuffix("...").split())
                assert shown in " ".join(printed.split())
                checked += bool(shown)
        else:
            (tmp_path / block.split()[1]).write_text(block, encoding="utf-8")
    assert checked >= 5
