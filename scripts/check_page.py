"""Open a report in headless Chromium at phone width, and work a switch in each scene.

Usage: check_page.py INDEX.html

Fails on a console error, a missing figure, a switch that does nothing, or a page that is too wide.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

PROBE = """<script>
addEventListener("load", () => {
  const must = (holds, fault) => holds || console.error(fault);
  const scenes = document.querySelectorAll("section");
  must(scenes.length === SCENES, "a scene is missing");
  for (const scene of scenes) {
    const figures = [...scene.querySelectorAll("figure > svg")];
    must(figures.length >= 5 && figures.every(svg => svg.getBBox().width > 50), scene.id + ": a figure is missing");
    const isShown = () => getComputedStyle(scene.querySelector(".switched .layer-0")).display !== "none";
    must(isShown(), scene.id + ": the map is hidden");
    scene.querySelector("input").click();
    must(!isShown(), scene.id + ": the switch does nothing");
  }
  document.body.style.width = "360px";
  must(document.body.scrollWidth <= document.body.offsetWidth, "the page is wider than a phone");
  console.log("finished");
});
</script>"""

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--enable-logging=stderr",
    "--dump-dom",
]


def main(page: Path) -> int:
    scenes = json.loads(page.with_name("report.json").read_text(encoding="utf-8"))["scenes"]
    text = page.read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch, "index.html")
        copy.write_text(
            text.replace("</body>", PROBE.replace("SCENES", str(len(scenes))) + "</body>"), "utf-8"
        )
        # Chromium's sandbox does not start for root.
        flags = [
            *FLAGS,
            f"--user-data-dir={scratch}/profile",
            *(["--no-sandbox"] if os.geteuid() == 0 else []),
        ]
        done = subprocess.run(
            ["chromium", *flags, copy.as_uri()], capture_output=True, text=True, timeout=120
        )
    said = re.findall(r'CONSOLE[^\]]*\] "(.*)", source', done.stderr)
    said += [f"the page fetches {url}" for url in re.findall(r'(?:href|src)="(https?:[^"]*)', text)]
    print(*said, sep="\n")
    return 0 if said == ["finished"] else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
