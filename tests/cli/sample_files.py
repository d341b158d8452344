"""Helpers for the tests of encode, convert and the containers, written from the formats' texts."""
import json
import os
import resource
import struct

import numpy as np
import pytest

NTSC_FRAME, PAL_FRAME = 477750, 709379  # samples at 4fsc
NTSC_FRAME_27M, PAL_FRAME_27M = 900900, 1080000
LUMA = ("--standard", "pal", "--rate", "13.5M", "--channels", "y", "--format", "u8")

needs_sqlite = pytest.mark.skipif(
    "sqlite" not in os.environ.get("CVBS_FEATURES", "sqlite").split(), reason="no SQLite")


def words(path, dtype="<i2"):
    return np.fromfile(path, dtype)


def load_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def wav_chunks(data):
    """The chunks of a RIFF file whose sizes must all be true."""
    assert data[:4] == b"RIFF" and data[8:12] == b"WAVE"
    assert struct.unpack_from("<I", data, 4)[0] == len(data) - 8
    chunks, position = {}, 12
    while position < len(data):
        name, size = struct.unpack_from("<4sI", data, position)
        chunks[name.decode()] = data[position + 8:position + 8 + size]
        position += 8 + size + size % 2
    assert position == len(data)
    return chunks


def file_size_limit(size):
    """A preexec_fn under which writes fail as on a full disk."""
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def make_clip(ffmpeg, name, *options, size="160x120", rate=25, seconds=1):
    ffmpeg("-f", "lavfi", "-i", f"testsrc2=size={size}:rate={rate}:duration={seconds}", *options,
           name)


def luma_frames(cvbs, *args, **options):
    """Encodes to PAL luma at 13.5 MHz; returns frames x 625 x 864 bytes, and the messages."""
    result = cvbs("encode", *args, *LUMA, "-q", "-o", "-", **options)
    return np.frombuffer(result.stdout, "u1").reshape(-1, 625, 864), result.stderr
