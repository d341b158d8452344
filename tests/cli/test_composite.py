"""The composite waveform against the standards' figures."""
import os
import shutil
import subprocess

import numpy as np
import pytest

from scope import BAR_COLOURS, IRE, STANDARDS, Scope, look_at, luma_and_chroma, numbers, samples_of

RATES = ["13.5M", "16M", "20M", "27M", "4fsc"]


def render(cvbs, name, rate, start=0, frames=4, pattern="bars"):
    return look_at(cvbs, f"pattern:{pattern}", name, rate, "--frames", frames, start=start)


def sync_errors(scope):
    """In ns: of every pulse's two edges, and the line that each is on."""
    standard = scope.standard
    widths = {"S": 4.7, "E": standard.equalising_us, "B": standard.broad_us}
    half_us = 0.5e6 / float(standard.line_hz)
    pairs = standard.pulse_pairs()
    return np.array(
        [
            (
                scope.edge_error_ns(line, at, 0, standard.sync),
                scope.edge_error_ns(line, at + widths[kind], standard.sync, 0),
                line + at / half_us / 2,
            )
            for line in range(1, scope.lines)
            for kind, at in zip(pairs[line % standard.lines], (0, half_us))
            if kind != "-"
        ]
    ).T


def worst_figures(scope, bar_level=0.75):
    standard = scope.standard
    leading, trailing, lines = sync_errors(scope)
    picture = [line for line in range(scope.lines) if 50 <= line % standard.lines < 250][::7]
    ideal_burst = standard.burst_pp / 2 * np.exp(1j * np.radians(135 if standard.pal else 180))
    bursts = np.array([scope.burst(line) for line in picture]) / ideal_burst
    signs = np.array([scope.v_sign(line) for line in picture])
    seconds = np.array(picture) / float(standard.line_hz)
    span = standard.white - standard.black
    luma_errors, ratios = [], []
    for index, rgb in enumerate(BAR_COLOURS):
        luma, chroma = luma_and_chroma(bar_level * rgb)
        for line in picture[:8] + picture[-8:]:
            got = scope.bar(line, index)
            luma_errors.append(got[0] - standard.black - span * luma)
            ratios += [got[1] / (span * chroma)] if 0 < index < 7 else []
    return {
        "line_rate_ppm": abs(np.polyfit(lines / float(standard.line_hz), leading, 1)[0]) / 1e3,
        "edge_ns": max(abs(leading).max(), abs(trailing).max()),
        "width_ns": abs(trailing - leading).max(),
        "subcarrier_hz": abs(np.polyfit(seconds, signs * np.angle(bursts), 1)[0]) / (2 * np.pi),
        "sch_degrees": abs(np.angle(bursts, deg=True)).max(),
        "sync_mv": max(abs(scope.level(line, 1, 4) - standard.sync) for line in picture) * 1e3,
        "luma_mv": np.abs(luma_errors).max() * 1e3,
        "amplitude_percent": abs(abs(np.append(bursts, ratios)) - 1).max() * 100,
        "hue_degrees": abs(np.angle(ratios, deg=True)).max(),
    }


LIMITS = {
    "line_rate_ppm": 0.01,
    "edge_ns": 2,
    "width_ns": 10,
    "subcarrier_hz": 0.01,
    "sch_degrees": 1,
    "sync_mv": 0.5,
    "luma_mv": 1,
    "amplitude_percent": 0.5,
    "hue_degrees": 0.3,
}


def misses(figures):
    return {name: value for name, value in figures.items() if not value <= LIMITS[name]}


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("name", STANDARDS)
def test_bars_are_exact(cvbs, name, rate):
    assert misses(worst_figures(render(cvbs, name, rate))) == {}


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("name", STANDARDS)
def test_bars_are_exact_a_day_later(cvbs, name, rate):
    start = int(86400 * STANDARDS[name].line_hz / STANDARDS[name].lines) + 1
    assert misses(worst_figures(render(cvbs, name, rate, start))) == {}


@pytest.mark.parametrize(
    "name, rate",
    [("ntsc-m", "3fsc"), ("pal", "3fsc"), ("pal", "250M"), ("ntsc-m", "17.123456789123M")],
)
def test_bars_are_exact_at_any_rate(cvbs, name, rate):
    assert misses(worst_figures(render(cvbs, name, rate, start=1999999999, frames=2))) == {}


def test_the_instruments_see_faults(cvbs):
    good = render(cvbs, "pal", "27M")
    slow = Scope(good.volts * 1.01, good.standard, good.rate + 4)
    assert set(misses(worst_figures(slow))) >= set(LIMITS) - {"width_ns"}


def test_the_instruments_agree_with_hacktv(tmp_path):
    """Debian's version is right in levels; a newer one, named by HACKTV, in timing too."""
    program = os.environ.get("HACKTV") or shutil.which("hacktv")
    if not program:
        pytest.skip("hacktv is not installed")
    with subprocess.Popen(
        [program, "-m", "pal", "-s", "27000000", "-t", "float", "-o", "-", "test"],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as process:
        volts = np.frombuffer(process.stdout.read(4 * 4 * 1080000), "<f4").astype(float)
        process.kill()
    scope = Scope(volts, STANDARDS["pal"], 27000000)
    luma, chroma = luma_and_chroma(0.75 * BAR_COLOURS[2])
    assert scope.level(100, 1, 4) == pytest.approx(-0.3, abs=5e-4)
    assert scope.bar(150, 2)[0] == pytest.approx(0.7 * luma, abs=1e-3)
    assert abs(scope.bar(150, 2)[1]) == pytest.approx(0.7 * abs(chroma), rel=5e-3)
    if os.environ.get("HACKTV"):
        # Its leading edges have a trace of chroma on them, which the area method counts.
        assert abs(sync_errors(scope)[1]).max() < 2
        assert np.angle(scope.burst(150), deg=True) == pytest.approx(135, abs=1)
        assert np.angle(scope.bar(151, 2)[1] / chroma, deg=True) == pytest.approx(0, abs=0.3)


@pytest.mark.parametrize("name", STANDARDS)
def test_burst_is_on_the_right_lines(cvbs, name):
    scope = render(cvbs, name, "20M")
    standard = scope.standard
    pairs = standard.pulse_pairs()
    for frame in range(4):
        gaps = numbers(standard.no_burst[frame % 2])
        expected = [pair[0] == "S" and line + 1 not in gaps for line, pair in enumerate(pairs)]
        found = [
            abs(scope.burst(frame * standard.lines + line)) > 0.1 for line in range(len(pairs))
        ]
        assert found == expected


@pytest.mark.parametrize("name", ["pal", "pal-m", "pal-nc"])
def test_bursts_beside_each_gap_have_positive_v(cvbs, name):
    scope = render(cvbs, name, "27M")
    lit = [abs(scope.burst(line)) > 0.1 for line in range(scope.lines)]
    beside = [
        line
        for line in range(1, scope.lines - 1)
        if lit[line] and not (lit[line - 1] and lit[line + 1])
    ]
    assert len(beside) >= 15
    assert all(scope.burst(line).imag * scope.v_sign(line) > 0 for line in beside)


@pytest.mark.parametrize(
    "name, opening, closing, first_blank",
    [("ntsc-m", 283, 263, [20, 282]), ("pal", 23, 623, [22, 335])],
)
def test_blanking_and_half_lines(cvbs, name, opening, closing, first_blank):
    scope = render(cvbs, name, "27M", pattern="white")
    standard = scope.standard
    start, end = standard.picture_us
    half = 0.5e6 / float(standard.line_hz)
    for line, at, before, after in [
        (100, start, 0, 1),
        (100, end, 1, 0),
        (opening, half + start, 0, 1),
        (closing, end - half, 1, 0),
    ]:
        error = scope.edge_error_ns(line - 1, at, before * standard.white, after * standard.white)
        assert abs(error) < 2
    for line, span in [(opening, (12, 31)), (closing, (36, 62))] + [
        (n, (9, 63)) for n in first_blank
    ]:
        assert not scope.window(line - 1, *span)[1].any()


def crossing_us(times, values, level):
    return np.interp(level, values, times) * 1e6


@pytest.mark.parametrize("name, sync_us, blanking_us", [("ntsc-m", 0.14, 0.14), ("pal", 0.2, 0.3)])
def test_rise_times_and_burst_envelope(cvbs, name, sync_us, blanking_us):
    scope = render(cvbs, name, "250M", frames=1, pattern="white")
    standard = scope.standard
    for at, low, high, rise in [
        (4.7, standard.sync, 0, sync_us),
        (standard.picture_us[0], 0, standard.white, blanking_us),
    ]:
        times, values = scope.window(99, at - 0.3, at + 0.3)
        ends = crossing_us(times, (values - low) / (high - low), [0.1, 0.9])
        assert ends[1] - ends[0] == pytest.approx(rise, abs=0.002)
    times, values = scope.window(99, 4.9, 8.7)
    spectrum = np.fft.fft(values)
    spectrum[len(values) // 2:] = 0
    envelope = abs(np.fft.ifft(2 * spectrum)) / (standard.burst_pp / 2)
    assert times[envelope > 0.5][[0, -1]] * 1e6 == pytest.approx(standard.burst_us, abs=0.03)
    assert times[envelope > 0.9][0] - times[envelope > 0.1][0] == pytest.approx(3e-7, abs=5e-8)


@pytest.mark.parametrize(
    "name, rate, frames",
    [
        ("ntsc-m", "27M", 2),
        ("ntsc-m", "4fsc", 2),
        ("pal", "4fsc", 4),
        ("pal", "16M", 4),
        ("pal-m", "13.5M", 4),
        ("pal-nc", "20M", 4),
        ("240p", "27M", 1),
    ],
)
def test_a_colour_sequence_loops(cvbs, name, rate, frames):
    options = ["encode", "pattern:bars", "-o", "-", "--standard", name, "--rate", rate]
    once = cvbs(*options).stdout
    same = cvbs(*options, "--frames", 2 * frames).stdout == once + once
    assert once and same


def test_bars_have_the_published_values(cvbs):
    """SMPTE 170M Annex A, in IRE and degrees."""
    scope = render(cvbs, "ntsc-m", "27M", frames=1)
    table = [
        (68.97, 62.07, 167.08),
        (56.13, 87.74, 283.46),
        (48.22, 81.93, 240.71),
        (36.15, 81.93, 60.71),
        (28.24, 87.74, 103.46),
        (15.41, 62.07, 347.08),
    ]
    for index, row in enumerate(table, start=1):
        luma, chroma = scope.bar(99, index)
        found = (luma / IRE, 2 * abs(chroma) / IRE, np.angle(chroma, deg=True) % 360)
        assert found == pytest.approx(row, abs=0.03)


def digital_codes(cvbs, pattern, *options):
    return samples_of(cvbs("encode", f"pattern:{pattern}", "-o", "-", "--rate", "4fsc", "--levels",
                           "digital", "--format", "u16", *options), "<u2")


def test_digital_ntsc_has_the_codes_of_smpte_244m(cvbs):
    codes = digital_codes(cvbs, "black", "--align", "low", "--sample-phase", "57/90")
    line_10 = codes[9 * 910 - 785:]
    assert list(line_10[864:868]) == [179, 334, 301, 146]
    # Its example edge is a few ns slower than the 140 ns of SMPTE 170M.
    assert list(line_10[783:787]) == pytest.approx([233, 164, 68, 17], abs=2)
    assert (codes.min(), codes[99 * 910 + 400]) == (16, 282)


def test_digital_pal_has_the_codes_of_ebu_3280(cvbs):
    codes = digital_codes(cvbs, "white", "--standard", "pal", "--sample-phase", "0.5") / 64
    line = codes[round(100 * 1135.0064):]
    assert len(codes) == 4 * 709379
    assert (codes.min(), line[160], line[500]) == (4, 256, 844)
    assert sorted(line[112:116]) == [130, 256, 256, 382]
