"""Makes the pictures in docs/pictures: tests/pictures.py [NAME...]. Needs Chromium and `make`."""
import base64
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent / "problems"))
from browser import evaluate  # noqa: E402
from conftest import ROOT, build, run  # noqa: E402

# What to show where the page's first sight is not the best: the quantity, or a share of the frames.
QUANTITIES = {"nafems_le1": "stress_yy", "nafems_le10": "stress_yy", "portal_frame": "moment",
              "truss": "force", "truss_bridge": "force", "tripod": "force", "bracket": "von_mises",
              "effective_stiffness": "w3_x"}
FRAMES = {"advection": 0.2}

SCRIPT = """
    Object.assign($('stage').style, {flex: 'none', width: '560px', height: '380px'});
    if (%r) set('quantity', {value: %r});
    if (%r) set('frame', {value: %r * $('frame').max});
    viewer.draw();
    const pen = $('picture').getContext('2d');
    Object.assign(pen, {globalCompositeOperation: 'destination-over', fillStyle: '#fff'});
    pen.fillRect(0, 0, 560, 380);
    return $('picture').toDataURL('image/webp', 0.92);"""


def draw(name, folder):
    page = Path(folder) / "page.html"
    run(build(name), "--out", page)
    quantity, frame = QUANTITIES.get(name, ""), FRAMES.get(name, 0)
    address = evaluate(page, SCRIPT % (quantity, quantity, frame, frame))
    picture = ROOT / "docs" / "pictures" / f"{name}.webp"
    picture.parent.mkdir(exist_ok=True)
    picture.write_bytes(base64.b64decode(address.split(",")[1]))
    print(picture.relative_to(ROOT))


def main():
    names = sys.argv[1:] or sorted(spec.stem for spec in (ROOT / "problems").glob("*.lua"))
    with tempfile.TemporaryDirectory() as folder:
        for name in names:
            draw(name, folder)


if __name__ == "__main__":
    main()
