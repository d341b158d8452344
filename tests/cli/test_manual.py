"""Runs the manual's examples that need no hardware, and follows its links."""
import os
import re
import shutil
import subprocess

import pytest

from conftest import ROOT
from test_bus_input import XY

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NEEDS_HARDWARE = re.compile(r"fl2k|hackrf_transfer")


def examples(page):
    blocks = re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)
    return [block for block in blocks if not NEEDS_HARDWARE.search(block)]


def grey_bt656_frame():
    def line(number):
        eav, sav = XY[int(number > 312), int(not (23 <= number <= 310 or 336 <= number <= 623))]
        return bytes([255, 0, 0, eav] + [128, 16] * 140 + [255, 0, 0, sav] + [128] * 1440)

    return b"".join(line(number) for number in range(1, 626))


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda p: p.name)
def test_examples_run(page, cvbs_path, ffmpeg, tmp_path):
    if "split_render" in page.read_text() and not shutil.which("parallel"):
        pytest.skip("GNU parallel is not installed")
    ffmpeg(
        "-f",
        "lavfi",
        "-i",
        "testsrc2=s=320x180:d=0.4",
        "-f",
        "lavfi",
        "-i",
        "sine=d=0.4",
        "clip.mp4",
    )
    (tmp_path / "capture.656").write_bytes(2 * grey_bt656_frame())
    (tmp_path / "lcd.bin").write_bytes(bytes(320 * 240 * 4 * 3))
    (tmp_path / "samples").symlink_to(ROOT / "samples")
    (tmp_path / "bin").mkdir()  # not the build directory, whose ffmpeg may be a trimmed one
    (tmp_path / "bin/cvbs").symlink_to(cvbs_path)
    environment = {**os.environ, "PATH": f"{tmp_path / 'bin'}:{os.environ['PATH']}"}
    for block in examples(page):
        result = subprocess.run(
            ["bash", "-e", "-o", "pipefail", "-c", block],
            cwd=tmp_path,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
        )
        # A build may lack the optional library that an example needs.
        assert result.returncode == 0 or "built without" in result.stderr, block + result.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []
