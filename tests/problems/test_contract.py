"""A member of the contract that emit/problem.c does not list would be zero in every solver."""
import re

from conftest import ROOT

MACROS = "PLAIN|TYPED|SIZED|LIST|ARRAY|EMITTED|DERIVED"
# Only a running solver or an interpreted problem has these.
UNPRINTED = {"FgFunction": {"closure"}, "FgPlaceItem": {"located"},
             "FgMeshSource": {"refinements", "place_count", "places"}}


def declared_members():
    text = "".join(path.read_text() for path in (ROOT / "src").rglob("*.h"))
    text = re.sub(r"/\*.*?\*/|enum \{.*?\}", "", text, flags=re.S)
    text = re.sub(r"\(\*(\w+)\)\([^;]*\)|\[[^]]*\]", r"\1", text)
    return {name: set(re.findall(r"(\w+)\s*[,;]", body))
            for body, name in re.findall(r"typedef struct \w* ?\{([^{}]*)\} (\w+);", text)}


def test_every_member_of_the_contract_is_printed():
    tables = (ROOT / "generator/emit/problem.c").read_text()
    declared, structures = declared_members(), re.findall(r"STRUCTURE\(\s*(\w+),", tables)
    assert len(structures) == tables.count("STRUCTURE(") > 20
    for name in structures:
        printed = set(re.findall(rf"(?:{MACROS})\({name},\s+(\w+)", tables))
        printed |= set(re.findall(rf"LIST\({name},\s+\w+,\s+\w+,\s+(\w+)", tables))
        assert declared[name] - printed == UNPRINTED.get(name, set()), name
