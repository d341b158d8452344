"""S-Video, component, HD and VGA: levels, timing and channels."""
import numpy as np
import pytest

from pictures import LAYOUTS, screen
from scope import BAR_COLOURS, IRE, NTSC, Scope, numbers, samples_of


def volts(cvbs, *options, channels=1, source="pattern:bars-100"):
    result = cvbs("encode", source, "-o", "-", "--frames", 1, *options)
    return samples_of(result, channels=channels) / 32767


def runs(flags):
    """The start and end of each run of true values."""
    return np.flatnonzero(np.diff(np.r_[0, flags, 0])).reshape(-1, 2).tolist()


@pytest.mark.parametrize("standard, rate", [("ntsc", "27M"), ("pal", "4fsc")])
def test_y_plus_c_is_composite(cvbs, images, standard, rate):
    options = ("--standard", standard, "--rate", rate)
    source = images / "astronaut.png"
    composite, y, c = volts(cvbs, *options, "--signal", "cvbs+svideo", channels=3, source=source).T
    assert abs(y + c - composite).max() < 1e-4  # each is rounded on its own
    assert (composite == volts(cvbs, *options, source=source)).all()
    assert (
        np.c_[y, c] == volts(cvbs, *options, "--signal", "svideo", channels=2, source=source)
    ).all()
    assert abs(c.mean()) < 1e-4 and c.max() > 0.15


def test_channels_can_be_repeated_and_reordered(cvbs):
    scart = volts(cvbs, "--signal", "scart", channels=4)
    chosen = volts(cvbs, "--channels", "b,cvbs,none,cvbs,r", channels=5)
    assert (chosen == np.c_[scart[:, [3, 0]], np.zeros(len(scart)), scart[:, :2]]).all()
    assert not scart.reshape(525, 1716, 4)[:, :230, 1:].any()


@pytest.mark.parametrize("standard", LAYOUTS)
def test_bars_in_rgb_and_in_the_right_matrix(cvbs, standard):
    rgb, ypbpr = (
        screen(cvbs, "pattern:bars-100", "--frames", 1, standard=standard, signal=signal)[0]
        for signal in ("rgb", "ypbpr")
    )
    centres = ((np.arange(8) + 0.5) * rgb.shape[1] / 8).astype(int)
    assert abs(rgb[1:-1, centres] - BAR_COLOURS).max() < 0.001
    red, blue = (0.2126, 0.0722) if standard.startswith(("720p", "1080i")) else (0.299, 0.114)
    y = BAR_COLOURS @ (red, 1 - red - blue, blue)
    expected = np.c_[
        y, (BAR_COLOURS[:, 2] - y) / (2 - 2 * blue), (BAR_COLOURS[:, 0] - y) / (2 - 2 * red)
    ]
    assert abs(ypbpr[100, centres] - expected).max() < 0.001


def test_betacam_levels(cvbs):
    y, pb, _ = volts(cvbs, "--signal", "ypbpr", "--component-levels", "betacam", channels=3).T
    luma, difference = Scope(y, NTSC, 27000000), Scope(pb, NTSC, 27000000)
    found = [luma.level(99, 1, 4), luma.bar(99, 0)[0], luma.bar(99, 7)[0], difference.bar(99, 6)[0]]
    assert found == pytest.approx([-40 * IRE, 100 * IRE, 7.5 * IRE, 0.4667], abs=2e-4)
    assert not luma.window(99, 5.2, 9)[1].any()


def crossings(line, level):
    """Where it passes the level, in samples."""
    before = np.flatnonzero(np.diff(line > level))
    return before + (level - line[before]) / (line[before + 1] - line[before])


@pytest.mark.parametrize(
    "standard, sync, broad_lines, broad", [("480p", 62, "7-12", 796), ("576p", 64, "1-5", 800)]
)
def test_progressive_sync(cvbs, standard, sync, broad_lines, broad):
    _, lines, length, *_ = LAYOUTS[standard]
    y = volts(cvbs, "--standard", standard, "--channels", "y").reshape(lines, length)
    widths = [crossings(line[1:], -0.15)[0] + 1 for line in y]
    assert widths == pytest.approx(
        [broad if n + 1 in numbers(broad_lines) else sync for n in range(lines)], abs=0.01
    )
    assert y[:, 0] == pytest.approx(-0.15, abs=1e-3)


@pytest.mark.parametrize(
    "standard, half, broad, first_halves, second_halves, plain_second",
    [
        ("720p50", 40, (260, 1540), "1-5", "", ""),
        ("720p60", 40, (260, 1540), "1-5", "", ""),
        ("1080i50", 44, (132, 1012), "1-5 564-568", "1-5 563-567", "6 568"),
        ("1080i60", 44, (132, 1012), "1-5 564-568", "1-5 563-567", "6 568"),
        ("1080i50-295m", 66, (309, 903), "625", "1250", ""),
    ],
)
def test_tri_level_sync(cvbs, standard, half, broad, first_halves, second_halves, plain_second):
    _, lines, length, *_ = LAYOUTS[standard]
    y = volts(cvbs, "--standard", standard, "--channels", "y", source="pattern:black")
    starts = {
        "sync": list(range(0, len(y), length)),
        "broad": [(n - 1) * length for n in numbers(first_halves)],
    }
    starts["broad"] += [(n - 1) * length + length // 2 for n in numbers(second_halves)]
    starts["sync"] += [
        (n - 1) * length + length // 2 for n in numbers(f"{second_halves} {plain_second}")
    ]
    expected = np.zeros(len(y))
    for at in starts["sync"]:
        expected[np.arange(at - half, at)] = -0.3
        expected[at:at + half] = 0.3
    for at in starts["broad"]:
        expected[at + broad[0]:at + broad[1]] = -0.3
    settled = np.all([np.roll(expected, shift) == expected for shift in range(-4, 6)], axis=0)
    assert abs(y - expected)[settled].max() < 1e-4
    line = y[100 * length - 100:100 * length + 100]
    assert np.r_[crossings(line, -0.15)[0], line[100], crossings(line, 0.15)[1]] == pytest.approx(
        [100 - half, 0, 100 + half], abs=0.01
    )
    assert np.diff(np.interp([-0.24, 0.24], line[96:105], range(9))) == pytest.approx(4, abs=0.15)


@pytest.mark.parametrize(
    "standard, rate, samples",
    [
        ("720p59.94", "6750000000/91", 1650 * 750),
        ("1080i59.94", "6750000000/91", 2200 * 1125),
        ("vga-800x480", 29500000, 992 * 500),
        ("vga-856x480", 31730000, 1064 * 497),
    ],
)
def test_clocks_and_frame_sizes(cvbs, standard, rate, samples):
    result = cvbs("encode", "pattern:black", "-o", "-", "--standard", standard)
    assert len(result.stdout) == 6 * samples
    assert f"{rate} Hz" in result.stderr


@pytest.mark.parametrize(
    "options",
    [
        ("--standard", "vga-640x480"),
        (
            "--modeline",
            'Modeline "640x480_60" 25.175 640 656 752 800 480 490 492 525 -HSync -VSync',
        ),
    ],
)
def test_vga_sync_and_data_enable(cvbs, options):
    r, h, v, de = volts(
        cvbs, *options, "--channels", "r+hsync+vsync+de", channels=4, source="pattern:white"
    ).T
    assert runs(h == 0) == [[800 * n, 800 * n + 96] for n in range(525)]
    assert runs(v == 0) == [[0, 1600]]
    assert runs(de == 1) == [[800 * n + 144, 800 * n + 784] for n in range(35, 515)]
    assert abs(r - 0.7 * de).max() < 1e-4


@pytest.mark.parametrize("rule", ["or", "xor", "and"])
def test_composite_sync(cvbs, rule):
    options = ("--standard", "vga-800x600", "--csync", rule, "--channels", "hsync+vsync+csync+g",
               "--sync-on-green")
    h, v, csync, g = volts(cvbs, *options, channels=4, source="pattern:black").T
    active = getattr(np, f"logical_{rule}")(h, v)
    assert h.sum() == 128 * 628 and (csync == 1 - active).all()
    assert (volts(cvbs, *options, "--csync-polarity", "positive", channels=4)[:, 2] == active).all()
    assert abs(g + 0.15 * active + 0.15 * np.roll(active, 1)).max() < 0.002


def test_interlaced_and_doubled_modelines(cvbs):
    v, de = volts(cvbs, "--modeline", "13.5 720 739 801 858 480 488 494 525 interlace",
                  "--channels", "vsync+de", channels=2).T
    assert runs(v == 0) == [[0, 3 * 858], [525 * 429, 531 * 429]]
    assert len(runs(de == 1)) == 480
    de = volts(
        cvbs, "--modeline", "12.588 320 336 384 400 200 204 205 225 doublescan", "--channels", "de"
    )
    assert (len(de), len(runs(de == 1))) == (400 * 450, 400)


@pytest.mark.parametrize(
    "options, words",
    [
        (("--standard", "720p60", "--signal", "cvbs"), ["720p60", "ypbpr"]),
        (("--standard", "480p", "--rate", "4fsc"), ["subcarrier"]),
        (("--channels", "y+cr"), ["'cr'", "pr"]),
        (("--sync-on-green",), ["g channel"]),
        (("--modeline", "25 640 600 752 800 480 490 492 525"), ["horizontal", "order"]),
        (("--modeline", "594 3840 4016 4104 4400 2160 2168 2178 2250"), ["too high", "250M"]),
        (("--standard", "pal", "--rate", "9M"), ["too low", "11.09M"]),
        (("--signal", "ypbpr", "--levels", "digital"), ["composite", "volts"]),
    ],
)
def test_impossible_requests_name_the_choices(cvbs, options, words):
    message = cvbs("encode", "pattern:bars", "-o", "-", *options, status=2).stderr
    assert all(word in message for word in words), message
