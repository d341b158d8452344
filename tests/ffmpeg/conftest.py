"""Runs the ffmpeg that `make ffmpeg` built, and the command, on clips from the system's ffmpeg."""

import os
import re
import resource
import subprocess
import tempfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("CVBS_BUILD", ROOT / "build"))


def limit_output():
    """A signal that fails to end would fill the memory long before any time-out."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 28, 1 << 28))


def run(*command, status=0):
    with tempfile.TemporaryFile() as output:
        result = subprocess.run(
            [str(word) for word in command], stdin=subprocess.DEVNULL, stdout=output,
            stderr=subprocess.PIPE, preexec_fn=limit_output, timeout=300)
        output.seek(0)
        result.stdout = output.read()
    result.stderr = result.stderr.decode(errors="replace")
    if status == 0:
        assert result.returncode == 0, result.stderr
    else:
        assert result.returncode > 0 and not result.stdout, result.stderr
    return result


class Programs:
    build = BUILD

    def ffmpeg(self, *arguments, status=0):
        return run(BUILD / "ffmpeg", "-hide_banner", "-v", "warning", *arguments, status=status)

    def filter(self, clip, chain, *output_flags, status=0):
        return self.ffmpeg("-i", clip, "-vf", chain, *output_flags, "-f", "rawvideo", "-",
                           status=status)

    def source(self, chain, *output_flags, status=0):
        return self.ffmpeg("-filter_complex", chain, *output_flags, "-f", "rawvideo", "-",
                           status=status)

    def share_libswscale(self):
        ours = re.search(rb"libswscale +(\d+)", run(BUILD / "ffmpeg", "-version").stdout)[1]
        return run("pkg-config", "--modversion", "libswscale").stdout.startswith(ours + b".")

    def cvbs(self, *arguments):
        return run(BUILD / "cvbs", *arguments).stdout

    def encode(self, source, options=""):
        """The command's samples, for options in the filter's syntax."""
        flags = [f"--{option}" for option in options.split(":") if option]
        return self.cvbs("encode", source, "-q", "-o", "-", *flags)


@pytest.fixture
def programs():
    return Programs()


@pytest.fixture
def make_clip(tmp_path):
    def make(name="clip.y4m", flags="", rate="30000/1001", size="320x240", frames=6):
        path = tmp_path / name
        run("ffmpeg", "-v", "error", "-f", "lavfi", "-i", f"testsrc2=size={size}:rate={rate}",
            *flags.split(), "-frames:v", frames, "-strict", "-1", path)
        return path
    return make
