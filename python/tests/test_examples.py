"""The examples and the manual, run as a user would."""

import re
import subprocess
import sys
from pathlib import Path

import pytest


def run(*words: object) -> str:
    return subprocess.run(
        [sys.executable, *map(str, words)], stdout=subprocess.PIPE, text=True, check=True
    ).stdout


def test_from_jupedsim_to_a_plot(root: Path, tmp_path: Path) -> None:
    examples, plot = root / "python/examples", tmp_path / "lanes.png"
    assert run(examples / "jupedsim_lanes.py", examples / "concourse.wkt", plot, 0.5).startswith("4 lanes")
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_fast_marching_passes_at_two_pixels_and_fails_at_a_tenth(root: Path) -> None:
    assert re.findall(r"ok=(\w+)", run(root / "python/examples/check_fast_marching.py")) == ["True", "False"]


@pytest.mark.parametrize("page", ["docs/python.md", "python/README.md"])
def test_the_code_in_the_manual_runs(
    root: Path, page: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    blocks = re.findall(r"```python\n(.*?)```", (root / page).read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks), {})
