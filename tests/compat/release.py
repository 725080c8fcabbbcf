"""What a femgen program answers to the commands in cases.txt.

`python3 tests/compat/release.py FEMGEN` records its answers to the cases that have none yet, in
answers.jsonl, and drops those of cases that are gone. FEMGEN must be a build of the release.
"""
import csv
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ANSWERS = HERE / "answers.jsonl"


def cases():
    """The commands of each case, by its name."""
    text = re.sub(r"\n +", " ", (HERE / "cases.txt").read_text(encoding="utf-8"))
    pairs = [line.split(": ", 1) for line in text.splitlines() if line and line[0] != "#"]
    assert len(dict(pairs)) == len(pairs), "two cases have one name"
    return dict(pairs)


def recorded():
    with open(ANSWERS, encoding="utf-8") as file:
        return {entry["case"]: entry for entry in map(json.loads, file)}


def copy_of(femgen, home, flags=""):
    """A femgen of its own in that folder, which adds the flags when it compiles a solver."""
    root = next(folder for folder in femgen.parents if (folder / "src" / "contract.h").exists())
    shutil.copytree(root / "generator", home / "generator", ignore=shutil.ignore_patterns("*.[ch]"))
    (home / "build").mkdir()
    for name in "src", "templates":
        (home / name).symlink_to(root / name)
    (home / "build" / "libruntime.a").symlink_to(femgen.parent / "libruntime.a")
    compiler = (femgen.parent / "runtime-compiler").read_text()
    (home / "build" / "runtime-compiler").write_text(compiler.replace("\n", f" {flags}\n", 1))
    return Path(shutil.copy2(femgen, home / "build"))


def columns(text):
    headers, *rows = csv.reader(text.splitlines())
    return {name: [float(row[i]) for row in rows] for i, name in enumerate(headers)}


def content(path):
    """The numbers of a table or a matrix; of any other file, whether it has something in it."""
    if path.suffix == ".csv":
        return columns(path.read_text(encoding="utf-8"))
    if path.suffix != ".mtx":
        return path.stat().st_size > 0
    lines = path.read_text().splitlines()
    (size, *_), *entries = (line.split() for line in lines if line[0] != "%")
    matrix = [[0.0] * int(size) for _ in range(int(size))]
    for row, column, value in entries:
        matrix[int(row) - 1][int(column) - 1] = float(value)
    return {"banner": lines[0], "matrix": matrix}


def meaning(words, output):
    """The part of a command's output that a script may rely on."""
    if output.startswith("{"):
        return json.loads(output)
    if "--help" in words or "-h" in words:
        return dict.fromkeys(re.findall(r"--[a-z-]+|(?<=^  femgen )\w+", output, re.M), True)
    if "audit" in words:
        return re.findall(r"^(?:ok|WRONG) .*", output, re.M)
    if "elements" in words:
        return dict.fromkeys(re.findall(r"^  (\w+)", output, re.M), True)
    return bool(output)


def observe(femgen, commands):
    """Runs the commands in an empty folder. All but the last must succeed."""
    # The flags reach only folders that are built by make, where the whole runtime is compiled.
    environment = {**os.environ, "MAKEFLAGS": "", "CFLAGS": "-O0", "LDFLAGS": ""}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "work"
        folder.mkdir()
        programs = {"femgen": femgen}
        if "femgen+user" in commands:
            home = Path(scratch) / "home"
            programs["femgen+user"] = copy_of(femgen, home)
            shutil.copytree(HERE / "user", home / "generator", dirs_exist_ok=True)
        result = None
        for command in commands.split(" && "):
            assert not result or result.returncode == 0, result.stderr
            words = [re.sub(r"(^|=)@", rf"\1{HERE}/", word) for word in shlex.split(command)]
            result = subprocess.run([programs.get(words[0], words[0]), *words[1:]], cwd=folder,
                                    env=environment, capture_output=True, text=True, timeout=300)
        answer = {"status": result.returncode, "output": meaning(words, result.stdout),
                  "files": {path.name: content(path) for path in sorted(folder.iterdir())}}
    return answer, result.stderr


def record(femgen):
    known = recorded() if ANSWERS.exists() else {}
    lines = []
    for name, commands in cases().items():
        if known.get(name, {}).get("commands") != commands:
            answer, messages = observe(femgen, commands)
            known[name] = {"case": name, "commands": commands, "answer": answer}
            print(f"{name}: status {answer['status']} {messages}".strip(), flush=True)
        lines.append(json.dumps(known[name], ensure_ascii=False, separators=(",", ":")) + "\n")
    ANSWERS.write_text("".join(lines), encoding="utf-8")


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
