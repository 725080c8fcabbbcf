"""The README and the manual say what the programs do."""
import functools
import re
import shlex
import shutil
from decimal import Decimal

import pytest
from conftest import ROOT, femgen, solve

README = (ROOT / "README.md").read_text(encoding="utf-8")
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
VERIFIED = re.findall(r"\| `(\w+)` \| `([\w.]+)` \|.*\| (\S+) \|",
                      (ROOT / "docs" / "verification.md").read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for link in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]+)', text):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
    assert page.name == "README.md" or f"docs/{page.name}" in README


def test_the_readme():
    spec = re.search(r"```lua\n(.*?)```", README, re.DOTALL)[1]
    assert solve(spec)["report"] == pytest.approx({"tip": 0.5})
    words, shown = re.search(r"\$ build/femgen (.*?)\n(.*?)```", README, re.DOTALL).groups()
    assert shown.strip() and shown in femgen(*shlex.split(words)).stdout


@pytest.mark.parametrize("spec", sorted({row[0] for row in VERIFIED}))
def test_the_verification_table(spec):
    if "gmsh" in (ROOT / "problems" / f"{spec}.lua").read_text() and not shutil.which("gmsh"):
        pytest.skip("Gmsh is not installed")
    summary = solve(spec)
    for _, key, printed in (row for row in VERIFIED if row[0] == spec):
        value = functools.reduce(lambda at, part: at[int(part) if part.isdigit() else part],
                                 key.split("."), summary)
        last_digit = 10.0 ** Decimal(printed).as_tuple().exponent
        assert value == pytest.approx(float(printed), abs=last_digit, rel=0), key
