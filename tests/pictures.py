"""Writes docs/gallery.md and its pictures: pictures.py [NAME...]. Needs Chromium and `make`."""
import base64
import json
import re
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent / "problems"))
from browser import evaluate  # noqa: E402
from conftest import ROOT, build, run  # noqa: E402

INTRODUCTION = """# Gallery

Every spec under `problems/`, as its result page draws it. To open one yourself:

```sh
build/femgen run problems/advection.lua --out advection.html
```

`tests/pictures.py` writes this page and its pictures."""

SECTIONS = {
    "Rods and beams": "heat_linear heat_rod heat_quadratic heat_cubic reaction_diffusion "
                      "cantilever",
    "Plates and solids": "laplace_square nafems_t4 nafems_le1 nafems_le10 bracket thermoelasticity",
    "Networks, trusses and frames": "springs pipes truss truss_bridge tripod portal_frame",
    "Time and modes": "advection plucked_string nafems_t3 beam_modes l_shape_modes",
    "Nonlinear problems and flow": "bratu nafems_t2 schaefer_turek",
    "Methods": "boundary_layer skew_advection space_time locking_block timoshenko "
               "effective_conductivity effective_stiffness l_shape",
}

# What to show where the page's first sight is not the best: the quantity, or a share of the frames.
QUANTITIES = {"nafems_le1": "stress_yy", "nafems_le10": "stress_yy", "portal_frame": "moment",
              "truss": "force", "truss_bridge": "force",
              "bracket": "von_mises", "effective_stiffness": "w3_x"}
FRAMES = {"advection": 0.7, "beam_modes": 0.6, "plucked_string": 0.1}
DEFORMED = {"thermoelasticity"}

SCRIPT = """
    Object.assign($('stage').style, {flex: 'none', width: '560px', height: '380px'});
    const [quantity, share, deformed] = %s;
    if (quantity) set('quantity', {value: quantity});
    if (share) set('frame', {value: share * $('frame').max});
    if (deformed) set('deform', {checked: true});
    viewer.draw();
    const pen = $('picture').getContext('2d');
    Object.assign(pen, {globalCompositeOperation: 'destination-over', fillStyle: '#fff'});
    pen.fillRect(0, 0, 560, 380);
    return $('picture').toDataURL('image/webp', 0.95);"""


def draw(name, folder):
    page = Path(folder) / "page.html"
    run(build(name), "--out", page)
    choices = [QUANTITIES.get(name), FRAMES.get(name), name in DEFORMED]
    address = evaluate(page, SCRIPT % json.dumps(choices))
    picture = ROOT / "docs" / "pictures" / f"{name}.webp"
    picture.parent.mkdir(exist_ok=True)
    picture.write_bytes(base64.b64decode(address.split(",")[1]))
    print(picture.relative_to(ROOT))


def caption(name):
    text = (ROOT / "problems" / f"{name}.lua").read_text(encoding="utf-8")
    title = re.search(r'title\s*=\s*"(.*?)"', text)
    return f"[`{name}`](../problems/{name}.lua)<br>{title.group(1) if title else ''}"


def write_gallery(names):
    placed = " ".join(SECTIONS.values()).split()
    sections = {**SECTIONS, "More": " ".join(name for name in names if name not in placed)}
    lines = [INTRODUCTION]
    for heading, listed in sections.items():
        cells = [f"![{name}](pictures/{name}.webp)<br>{caption(name)}"
                 for name in listed.split() if name in names]
        if cells:
            lines += ["", f"## {heading}", "", "| | | |", "|---|---|---|"]
            lines += ["| " + " | ".join((cells[i:i + 3] + ["", ""])[:3]) + " |"
                      for i in range(0, len(cells), 3)]
    (ROOT / "docs" / "gallery.md").write_text("\n".join(lines) + "\n", encoding="utf-8")


def main():
    names = sorted(spec.stem for spec in (ROOT / "problems").glob("*.lua"))
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or names:
            draw(name, folder)
    write_gallery(names)


if __name__ == "__main__":
    main()
