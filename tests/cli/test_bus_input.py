"""Raw dumps must give the same signal as the same pictures from a media file."""
import numpy as np
import pytest

XY = {(0, 0): (0x9D, 0x80), (0, 1): (0xB6, 0xAB), (1, 0): (0xDA, 0xC7), (1, 1): (0xF1, 0xEC)}


def samples(cvbs, *arguments, **keywords):
    return cvbs("encode", *arguments, "-o", "-", **keywords).stdout


@pytest.fixture
def uyvy(ffmpeg):
    """Two interlaced frames as FFmpeg packs them, which are also in clip.y4m."""
    ffmpeg("-f", "lavfi", "-i", "testsrc2=720x576:25", "-frames", 2, "-vf", "setfield=tff,setsar=0",
           "-pix_fmt", "yuv422p", "clip.y4m")
    packed = ffmpeg("-i", "clip.y4m", "-pix_fmt", "uyvy422", "-f", "rawvideo", "-").stdout
    return np.frombuffer(packed, np.uint8).reshape(2, 576, 1440)


def bt656(frames):
    stream = np.tile(np.uint8([0x80, 0x10]), (len(frames), 625, 864))
    for line in range(1, 626):
        field, blank = line >= 313, not (23 <= line <= 310 or 336 <= line <= 623)
        stream[:, line - 1, :4] = [0xFF, 0, 0, XY[field, blank][0]]
        stream[:, line - 1, 284:288] = [0xFF, 0, 0, XY[field, blank][1]]
    stream[:, 22:310, 288:], stream[:, 335:623, 288:] = frames[:, ::2], frames[:, 1::2]
    return stream.ravel()


def test_bt656_equals_the_clip(cvbs, uyvy):
    expected = samples(cvbs, "clip.y4m", "--standard", "pal")
    stream = bt656(uyvy)
    stream.tofile(cvbs.directory / "clip.656")
    assert samples(cvbs, "clip.656", "--standard", "pal") == expected
    # From a pipe, joined in mid-line, with one wrong bit
    joined = np.concatenate([stream[-400001:], stream])
    joined[400001 + 1728 * 100 + 3] ^= 0x40
    result = cvbs("encode", "-", "--bus", "bt656", "--standard", "pal", "-o", "-",
                  stdin=joined.tobytes())
    assert result.stdout == expected
    assert "timing codes corrected, 1;" in result.stderr


def test_ten_bits_give_what_eight_do(cvbs, uyvy):
    stream = bt656(uyvy)
    eight, ten = (np.frombuffer(samples(cvbs, "-", "--bus", layout, "--standard", "pal",
                                        stdin=words.tobytes()), "<i2")
                  for layout, words in (("bt656", stream), ("bt656-10", stream.astype("<u2") << 2)))
    assert abs(eight.astype(int) - ten).max() <= 4


def test_the_registers_say_how_to_read_a_dump(cvbs, root, uyvy):
    program = root / "samples" / "registers" / "ch7023-pal-bt656.sh"
    bt656(uyvy).tofile(cvbs.directory / "capture.bin")
    assert samples(cvbs, "capture.bin", "--registers", program) == \
        samples(cvbs, "clip.y4m", "--registers", program)


@pytest.mark.parametrize("pixel_format, flags", [
    ("bgr24", "--bus rgb888"), ("bgr0", "--bus rgb888 --bus-word 4"), ("rgb24", "--bus rgb888-3x"),
    ("0rgb", "--bus B7:0,G7:0,R7:0,x8")])
def test_rgb_words_equal_the_picture(cvbs, ffmpeg, pixel_format, flags):
    ffmpeg("-f", "lavfi", "-i", "testsrc=320x240", "-frames", 1, "picture.png")
    ffmpeg("-i", "picture.png", "-pix_fmt", pixel_format, "-f", "rawvideo", "dump")
    assert samples(cvbs, "dump", "--bus-size", "320x240", *flags.split()) == \
        samples(cvbs, "picture.png")


def test_the_frame_rate_sets_the_length(cvbs):
    signal = samples(cvbs, "-", "--bus", "rgb565", "--bus-size", "2x2", "--bus-frame-rate", "12.5",
                     "--standard", "pal", stdin=bytes(8 * 3))
    assert len(signal) == 6 * 625 * 1728 * 2


@pytest.mark.parametrize("flags, status, words", [
    ("", 2, "needs --bus with a layout"),
    ("--bus rgb565", 2, "--bus-size 640x480"),
    ("--bus rgb656 --bus-size 2x2", 2, "did you mean"),
    ("--bus rgb565 --bus-size 640", 2, "like 640x480"),
    ("--bus rgb565 --bus-size 2x2 --bus-frame-rate 0", 2, "--bus-frame-rate"),
    ("--bus rgb565 --bus-size 640x480", 1, "less than one frame of 614400"),
    ("--bus bt656", 1, "no BT.656 timing codes"),
    ("--bus rgb565 --bus-size 20x20", 0, "ends with 200 bytes of a frame of 800"),
])
def test_bad_dumps(cvbs, flags, status, words):
    (cvbs.directory / "in.bus").write_bytes(b"\x55" * 1000)
    assert words in cvbs("encode", "in.bus", *flags.split(), "-o", "out", status=status).stderr
    assert (cvbs.directory / "out").exists() == (status == 0)
