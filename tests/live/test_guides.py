"""Runs the console sessions of the guides as they are printed, and compares what they print."""
import re
from pathlib import Path

import pytest

from volumes import is_mounted, run, wait_unlocked

DOCS = Path(__file__).resolve().parents[2] / "docs"


@pytest.mark.parametrize("page", ["walk-through.md", "moving-files.md"])
def test_guide(scratch, page):
    lines = "".join(re.findall(r"```console\n(.*?)```", (DOCS / page).read_text(), re.S)).splitlines(True)
    script = "".join(line[2:] for line in lines if line[:2] in ("$ ", "> "))
    try:
        done = run("bash", "-c", script, cwd=scratch, check=False)
    finally:
        while is_mounted(scratch / "disk"):
            run("fusermount3", "-uz", scratch / "disk")
        for image in scratch.glob("*.dsk"):
            wait_unlocked(image)
    assert done.stdout + done.stderr == "".join(line for line in lines if line[:2] not in ("$ ", "> "))
