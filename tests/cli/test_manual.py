"""Runs the command's examples in the manual and in its help, and follows the manual's links."""
import os
import re
import shutil

import pytest

import manual
from manual import PAGES
from places import ROOT
from test_bus_input import XY

EXAMPLES = manual.examples("check")
COMMANDS = ["", "encode", "play", "decode", "measure", "convert", "chip", "list"]

# The sample files that the help's examples read, and the options that make them.
SIGNALS = {
    "bars.s16": "--standard pal",
    "bars.wav": "",
    "capture.s16": "--standard pal --rate 4fsc",
    "capture.u8": "--rate 40M",
    "channel.s8": "--standard pal --rate 16M --rf g",
    "clip.wav": "",
    "disc.tbc": "",
    "tape.tbc": "--signal svideo",
}


def grey_bt656_frame():
    def line(number):
        eav, sav = XY[int(number > 312), int(not (23 <= number <= 310 or 336 <= number <= 623))]
        return bytes([255, 0, 0, eav] + [128, 16] * 140 + [255, 0, 0, sav] + [128] * 1440)

    return b"".join(line(number) for number in range(1, 626))


@pytest.fixture
def desk(cvbs_path, tmp_path):
    """A folder with what the examples take the reader to have."""
    manual.make_clip(tmp_path, seconds=0.4)
    (tmp_path / "capture.656").write_bytes(2 * grey_bt656_frame())
    (tmp_path / "lcd.bin").write_bytes(bytes(320 * 240 * 4 * 3))
    (tmp_path / "samples").symlink_to(ROOT / "samples")
    (tmp_path / "bin").mkdir()  # not the build directory, whose ffmpeg may be a trimmed one
    (tmp_path / "bin/cvbs").symlink_to(cvbs_path)
    (tmp_path / "bin/hackrf_transfer").write_text('#!/bin/sh\n[ "$(wc -c)" -gt 0 ]\n')
    (tmp_path / "bin/hackrf_transfer").chmod(0o755)
    return tmp_path


def run_all(examples, desk):
    for example in examples:
        if "split_render" in example and not shutil.which("parallel"):
            pytest.skip("GNU parallel is not installed")
        result = manual.shell(example, desk)
        features = os.environ.get("CVBS_FEATURES", "").split()
        if "built without" in result.stderr and not {"cairo", "sqlite"} <= set(features):
            pytest.skip(result.stderr)
        assert result.returncode == 0, example + result.stderr


@pytest.mark.parametrize("page", EXAMPLES)
def test_a_pages_examples_run(page, desk):
    run_all(EXAMPLES[page], desk)


@pytest.mark.parametrize("command", COMMANDS)
def test_the_helps_examples_run(command, cvbs, desk):
    section = re.search(r"^Examples:\n(.*?)\n\n", cvbs(*command.split(), "--help").text,
                        re.MULTILINE | re.DOTALL)[1]
    lines = [line for line in section.replace("\\\n", "").splitlines() if manual.target_of(line)]
    assert lines
    for name in {line.split()[2] for line in lines} & set(SIGNALS):
        cvbs("encode", "pattern:bars", *SIGNALS[name].split(), "--frames", 2, "-o", name)
    shutil.copy(ROOT / "samples/registers/ch7024-ntsc-320x240-svideo.regs", desk / "init.c")
    # A pattern plays until its reader stops.
    run_all([f"{line} | head -c 1000000 >/dev/null" for line in lines], desk)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_example_lies_outside_a_shell_block(page):
    rest = page.read_text()
    for block in manual.blocks(page, "sh"):
        rest = rest.replace(block, "")
    command = r"(?:\$ )?(?:(?:build/)?(?:cvbs|ffmpeg) |samples/).*"
    shown = "".join(manual.blocks(page, "(?:text|bash|shell|console)"))
    assert re.findall(rf"^    {command}", rest, re.MULTILINE) == []
    assert re.findall(rf"^{command}", shown, re.MULTILINE) == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
