"""Opens result pages in headless Chromium, with no GPU and no network."""
import html
import json
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")

# Animation frames do not follow Chromium's virtual clock, but timers do.
PRELUDE = """<script>
const faults = [];
addEventListener('error', event => faults.push(event.message));
requestAnimationFrame = draw => setTimeout(draw, 100);
</script>"""
POSTLUDE = """<script>
const $ = id => document.getElementById(id);
const wait = milliseconds => new Promise(done => setTimeout(done, milliseconds));
const set = (id, values) => Object.assign($(id), values).dispatchEvent(new Event('input'));
const point = (type, x, y) => {
  const box = $('picture').getBoundingClientRect();
  $('picture').dispatchEvent(new PointerEvent(type, {clientX: box.x + x, clientY: box.y + y}));
};
(async () => { await wait(10); %s })().catch(fault => void faults.push(String(fault))).then(
  value => document.documentElement.textContent = 'ANSWER' + JSON.stringify({value, faults}));
</script>"""


def evaluate(page, script, size=(1100, 720)):
    """What `script`, the body of an async function, returns in the page. Errors there fail."""
    text = Path(page).read_text(encoding="utf-8").replace("<body>", "<body>" + PRELUDE, 1)
    with tempfile.TemporaryDirectory() as folder:
        probe = Path(folder) / "probe.html"
        probe.write_text(text + POSTLUDE % script, encoding="utf-8")
        printed = subprocess.run(
            [CHROMIUM, "--headless", "--no-sandbox", "--disable-gpu", f"--user-data-dir={folder}",
             "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND",
             "--window-size=%d,%d" % size, "--virtual-time-budget=20000", "--dump-dom",
             probe.as_uri()], capture_output=True, encoding="utf-8", timeout=120, check=True).stdout
    answer = json.loads(html.unescape(re.search(r"ANSWER(\{.*\})", printed).group(1)))
    assert answer["faults"] == []
    return answer.get("value")
