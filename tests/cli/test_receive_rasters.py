"""The receiver on the encoder's signals: every raster, set of channels and test pattern."""
import numpy as np
import pytest
from pytest import approx

from television import bar_error, decode, failures, measure

RATES = {"720p59.94": 74.25e6 / 1.001, "vga-640x480": 25.175e6, "vga-800x600": 40e6}
MODELINE = ("--modeline", "36 800 824 896 1024 600 601 603 625 +hsync +vsync")


def encode(cvbs, source, *options, frames=1):
    cvbs("encode", source, *options, "--frames", frames, "-o", "signal.wav", "-y")
    return "signal.wav"


@pytest.mark.parametrize("standard, signal, sync_us, shape", [
    ("240p", "cvbs", 4.7, (240, 720)),
    ("288p", "cvbs", 4.7, (288, 720)),
    ("pal", "svideo", 4.7, (576, 720)),
    ("ntsc-m", "scart", 4.7, (480, 720)),
    ("pal", "ypbpr", 4.7, (576, 720)),
    ("ntsc-m", "rgbhv", 127 / 27, (480, 720)),
    ("480p", "ypbpr", 62 / 27, (480, 720)),
    ("576p", "ypbpr", 64 / 27, (576, 720)),
    ("720p59.94", "ypbpr", 40.04 / 74.25, (720, 1280)),
    ("720p60", "rgbhv", 40 / 74.25, (720, 1280)),
    ("1080i50", "ypbpr", 44 / 74.25, (1080, 1920)),
    ("1080i50-295m", "ypbpr", 66 / 74.25, (1080, 1920)),
    ("vga-640x480", "rgbhv", 96 / 25.175, (480, 640)),
    ("vga-800x600", "rgbs", 128 / 40, (600, 800)),
])
def test_a_raster_is_recognised_measured_and_shown(cvbs, standard, signal, sync_us, shape):
    """The file is bare, so the standard must come from the waveform."""
    cvbs("encode", "pattern:ebu-bars", "--standard", standard, "--signal", signal, "--frames", 1,
         "-o", "bare.s16")
    rate = RATES.get(standard, 74.25e6 if shape[1] > 1000 else 27e6)
    source = "bare.s16", "--signal", signal, "--rate", round(rate)
    report = measure(cvbs, *source)
    assert (report["standard"], failures(report)) == (standard, set())
    assert report["sync_width_us"] == approx(sync_us, abs=0.002)
    ntsc_levels = standard == "240p" or signal == "scart"
    assert report["white_level_mv"] == approx(714.3 if ntsc_levels else 700, abs=0.5)
    picture = decode(cvbs, *source)
    assert picture.shape[:2] == shape
    assert bar_error(picture) < 1.5


@pytest.mark.parametrize("size, options", [
    ((640, 480), ("--standard", "vga-640x480")),
    ((640, 480), ("--standard", "vga-640x480", "--sync-on-green")),
    ((640, 480), ("--standard", "vga-640x480", "--signal", "rgbs", "--csync", "xor")),
    ((800, 600), (*MODELINE, "--channels", "vsync,b,g,r,de,hsync")),
    ((720, 480), ("--standard", "ntsc", "--signal", "scart")),
    ((720, 480), ("--standard", "ntsc", "--signal", "ypbpr", "--component-levels", "betacam")),
    ((1920, 1080), ("--standard", "1080i60")),
])
def test_components_bring_every_pixel_back_to_its_place(cvbs, size, options):
    width, height = size
    rng = np.random.default_rng(5)
    pixels = rng.integers(40, 200, (height, width // 8, 1)).repeat(8, 1).repeat(3, 2)
    pixels = (pixels + np.roll(pixels, 1, 1) + np.roll(pixels, 2, 1) + np.roll(pixels, 3, 1)) // 4
    header = b"P6 %d %d 255\n" % size
    (cvbs.directory / "in.ppm").write_bytes(header + pixels.astype("u1").tobytes())
    picture = decode(cvbs, encode(cvbs, "in.ppm", *options, "--deflicker", "off"))
    assert np.abs(picture - pixels)[:, 16:-16].mean() < 0.5


@pytest.mark.parametrize("channel, key, size", [
    (0, "sync_positive_mv", 270), (0, "sync_level_mv", -270), (1, "bar_blue_chroma_mv", 414),
])
def test_a_component_with_the_wrong_gain_fails(cvbs, channel, key, size):
    cvbs("encode", "pattern:bars", "--standard", "720p60", "-o", "hd.f32")
    samples = np.fromfile(cvbs.directory / "hd.f32", "<f4").reshape(-1, 3)
    samples[:, channel] *= 0.9
    report = measure(cvbs, samples, "--channels", 3, rate=74.25e6)
    assert report[key] == approx(size, abs=3)
    assert key in failures(report)


def test_too_much_red_fails_and_polarity_is_reported(cvbs):
    channels = "--signal", "rgbhv"
    cvbs("encode", "pattern:white", "--standard", "vga-800x480", *channels, "-o", "vga.f32")
    samples = np.fromfile(cvbs.directory / "vga.f32", "<f4").reshape(-1, 5) * [1.1, 1, 1, 1, 1]
    report = measure(cvbs, samples, *channels, rate=29.5e6)
    assert report["peak_r_mv"] == approx(770, abs=0.5) and "peak_r_mv" in failures(report)
    assert (report["sync_polarity"], report["vsync_polarity"]) == (-1, 1)


@pytest.mark.parametrize("standard", ["ntsc", "pal"])
@pytest.mark.parametrize("pattern, signals", [
    ("red", "flat_field"), ("smpte-bars", "bars"), ("bars-100", "bars"),
    ("modulated-ramp", "ramp"), ("modulated-staircase", "staircase"), ("sweep", "sweep"),
    ("multiburst", "multiburst"), ("ntc7-combination", "chroma_steps multiburst"),
    ("ntc7-composite", "pulse_and_bar modulated_pulse staircase"),
    ("itu-330", "pulse_and_bar staircase"), ("test-card", "bars multiburst"),
    ("zone-plate", ""), ("crosshatch", ""),
])
def test_a_pattern_is_recognised_and_passes(cvbs, standard, pattern, signals):
    report = measure(cvbs, encode(cvbs, f"pattern:{pattern}", "--standard", standard))
    assert (list(report["test_signals"]), failures(report)) == (signals.split(), set())
    assert report["services"] == {}


@pytest.mark.parametrize("options, advice", [
    (("--signal", "svideo"), "or channels 2"),
    (("--standard", "720p50"), "try channels 3, with a standard such as 720p50"),
    (("--standard", "pal", "--rate", "4fsc"), "try rate 4fsc, with standard pal"),
    (("--rf", "m"), "with rf set"),
])
def test_a_bare_file_that_is_not_as_assumed_is_explained(cvbs, options, advice):
    cvbs("encode", "pattern:bars", *options, "--frames", 1, "-o", "bare.s16")
    assert advice in cvbs("decode", "bare.s16", "-o", "picture.png", status=1).stderr


def test_a_photograph_holds_no_test_signal(cvbs, images):
    report = measure(cvbs, encode(cvbs, images / "astronaut.png", frames=2))
    assert (report["test_signals"], report["services"], failures(report)) == ({}, {}, set())
