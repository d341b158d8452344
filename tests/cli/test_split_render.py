"""samples/split_render.sh against a single render."""
import os
import shutil
import subprocess

import pytest


@pytest.mark.parametrize("frames, options", [
    ("24", ("--rate", "16M", "--format", "u8")),
    ("20", ("--standard", "pal", "--rate", "13.5M", "--rf", "g"))])
def test_jobs_join_into_the_single_render(cvbs, cvbs_path, ffmpeg, root, frames, options):
    if not shutil.which("parallel"):
        pytest.skip("GNU parallel is not installed")
    ffmpeg("-f", "lavfi", "-i", "testsrc2=s=320x240:r=20:d=0.8", "-f", "lavfi", "-i", "sine=d=0.8",
           "a clip.mkv")
    joined = subprocess.run([root / "samples/split_render.sh", "a clip.mkv", frames, "7", *options],
                            cwd=cvbs.directory, env={**os.environ, "CVBS": str(cvbs_path)},
                            stdout=subprocess.PIPE, check=True).stdout
    same = joined == cvbs("encode", "a clip.mkv", "-o", "-", *options).stdout
    assert same and len(joined) > 10000000


def test_a_piece_from_an_hour_in_shows_the_picture_due_then(cvbs, ffmpeg):
    ffmpeg("-f", "lavfi", "-i", "testsrc2=s=32x24:r=1:d=3610", "-c:v", "mpeg4", "-g", 4, "long.mkv")
    options = ("--standard", "pal", "--rate", "13.5M", "--frames", 2, "-o", "-")
    decoded = ffmpeg("-i", "long.mkv", "-ss", 3600, "-f", "yuv4mpegpipe", "-").stdout
    skipped = cvbs("encode", "long.mkv", "--start", 90000, *options)
    same = skipped.stdout == cvbs("encode", "-", *options, stdin=decoded).stdout
    assert same and "jump" not in skipped.stderr
