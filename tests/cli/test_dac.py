"""Sample formats, level presets and the DAC model."""
import re

import numpy as np
import pytest

from scope import (BAR_COLOURS, NTSC, PAL, STANDARDS, TYPES, Scope, decibels, luma_and_chroma,
                   samples_of, tone)


def run(cvbs, form, *options, pattern="bars-100", standard="pal", **keywords):
    return cvbs("encode", f"pattern:{pattern}", "-o", "-", "--standard", standard, "--format", form,
                "--frames", 1, *options, **keywords)


def codes(cvbs, form, *options, **keywords):
    return samples_of(run(cvbs, form, *options, **keywords), TYPES[form])


@pytest.mark.parametrize(
    "form, levels, blanking, per_volt, step",
    [
        ("s16", "auto", 0, 32767, 1),
        ("u16", "volts", 32768, 32767, 1),
        ("s8", "volts", 0, 127, 1),
        ("u8", "volts", 128, 127, 1),
        ("f32", "auto", 0, 1, 1e-4),
        ("u16", "auto", 15941, 53136, 4),
        ("s16", "full", -16827, 53136, 4),
        ("u8", "auto", 62.03, 206.75, 1),
        ("s8", "auto", -65.97, 206.75, 1),
        ("f32", "full", -0.51352, 1.6216, 2e-4),
        ("u8", "digital", 64, 210, 1),
        ("s8", "digital", -64, 210, 1),
        ("u16", "digital", 16384, 53760, 66),
        ("s16", "digital", -16384, 53760, 66),
        ("f32", "digital", -0.5, 1.6407, 2.1e-3),
    ],
)
def test_formats_and_levels(cvbs, form, levels, blanking, per_volt, step):
    volts = codes(cvbs, "s16", pattern="ebu-bars") / 32767
    found = codes(cvbs, form, "--levels", levels, pattern="ebu-bars")
    assert abs(found - blanking - per_volt * volts).max() <= 0.52 * step


@pytest.mark.parametrize("standard", ["ntsc-m", "pal", "pal-n"])
def test_full_levels_just_hold_full_bars(cvbs, standard):
    result = run(cvbs, "u8", standard=standard)
    assert (min(result.stdout), max(result.stdout)) == (0, 255)
    luma, chroma = Scope(samples_of(result, "u1"), STANDARDS[standard], 27000000).bar(99, 1)
    assert luma + abs(chroma) == pytest.approx(255, abs=0.3)


@pytest.mark.parametrize("form", TYPES)
def test_too_much_signal_saturates_and_is_counted(cvbs, form):
    options = ("--levels", "volts", "--gain", 2)
    volts = codes(cvbs, "s16") / 32767
    result = run(cvbs, form, *options)
    found = samples_of(result, TYPES[form])
    assert (found[volts > 0.51] == found.max()).all() and found.max() in (1, 127, 255, 32767, 65535)
    clipped = int(re.search(r"(\d+) (samples |values )?clipped", result.stderr).group(1))
    assert (volts > 0.505).sum() <= clipped <= (volts > 0.5).sum()


@pytest.mark.parametrize("bits", range(1, 17))
def test_bits_and_alignment(cvbs, bits):
    low = codes(cvbs, "u16", "--bits", bits, "--align", "low", "--rate", "13.5M")
    exact = (codes(cvbs, "s16", "--rate", "13.5M") / 32767 + 0.3) / 1.23335 * (2**bits - 1)
    assert abs(low - exact).max() <= 0.5 + 2 ** (bits - 15)
    assert (codes(cvbs, "u16", "--bits", bits, "--rate", "13.5M") == low * 2 ** (16 - bits)).all()


def test_inversion(cvbs):
    assert abs(codes(cvbs, "u8", "--invert") + codes(cvbs, "u8") - 255).max() <= 1
    assert (codes(cvbs, "s16", "--invert") == -codes(cvbs, "s16")).all()


def test_full_scale_gives_true_volts(cvbs):
    volts = codes(cvbs, "s16") / 32767
    assert abs(codes(cvbs, "u8", "--full-scale", 2) / 255 * 2 - 0.3 - volts).max() < 0.004
    assert "clipped" in run(cvbs, "u8", "--full-scale", 0.7).stderr


LADDER = 0.1 + np.array([[code >> bit & 1 for bit in range(5)] for code in range(32)]) @ (
    0.05,
    0.07,
    0.19,
    0.33,
    0.6,
)


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(f"{v:.3f}" for v in LADDER).encode(),
        "".join(f"{i};{v:.3f}\n" for i, v in enumerate(LADDER)).replace(".", ",").encode(),
        ("code,volts\r\n" + "".join(f"{i},{v:.3f}\r\n" for i, v in enumerate(LADDER))).encode(
            "utf-16"
        ),
        "".join(
            f"{i}: {1000 * v:.0f} mV # measured\n" for i, v in list(enumerate(LADDER))[::-1]
        ).encode(),
    ],
    ids=["bare", "decimal commas", "spreadsheet", "notes"],
)
def test_a_ladder_gets_its_nearest_level(cvbs, text):
    (cvbs.directory / "ladder.txt").write_bytes(text)
    wanted = codes(cvbs, "s16")[::11] / 32767 + 0.3 + LADDER.min()
    found = LADDER[codes(cvbs, "u8", "--ladder", "ladder.txt", "--align", "low")[::11].astype(int)]
    assert (abs(found - wanted) <= abs(LADDER[:, None] - wanted).min(axis=0) + 1e-4).all()


@pytest.mark.parametrize(
    "text, words",
    [
        ("0\n0.3\n0.6\n", "no level for code 3"),
        ("0\n0.3\nx\n1\n", "ladder.txt:3"),
        ("0,0\n0,33\n0,66\n1,0\n", "decimal mark"),
        ("0\n330\n660\n1000\n", "mV"),
        ("", "holds no levels"),
        ("0,\n1,\n2,\n3,\n", "no levels"),
    ],
)
def test_a_bad_ladder_is_explained(cvbs, text, words):
    (cvbs.directory / "ladder.txt").write_text(text)
    assert words in run(cvbs, "u8", "--ladder", "ladder.txt", status=1).stderr


def worst_hue_error(cvbs, name, bits, dither):
    standard = STANDARDS[name]
    found = codes(cvbs, "u8", "--rate", "3fsc", "--bits", bits, "--dither", dither, pattern="bars",
                  standard=name)
    scope = Scope(found, standard, 3 * standard.fsc)
    lines = range(60, 220)
    burst = np.mean([scope.burst(line) for line in lines]) / np.exp(
        1j * np.radians(135 if standard.pal else 180)
    )
    return max(
        abs(
            np.angle(
                np.mean([scope.bar(line, bar)[1] for line in lines])
                / burst
                / luma_and_chroma(BAR_COLOURS[bar])[1],
                deg=True,
            )
        )
        for bar in range(1, 7)
    )


@pytest.mark.parametrize("name", ["ntsc-m", "pal"])
@pytest.mark.parametrize(
    "bits, dither", [(8, "off"), (6, "triangular"), (6, "shaped"), (4, "triangular"), (4, "shaped")]
)
def test_hues_survive_few_bits_at_three_times_the_subcarrier(cvbs, name, bits, dither):
    """Within the 2.5 degrees of a vectorscope's small target."""
    assert worst_hue_error(cvbs, name, bits, dither) < 2.5


def test_dither_is_unbiased_and_shaping_clears_the_video_band(cvbs):
    volts = codes(cvbs, "s16", pattern="ramp") / 32767
    noise = {}
    for dither in ("off", "triangular", "shaped"):
        found = codes(cvbs, "u8", "--bits", 5, "--align", "low", "--dither", dither, pattern="ramp")
        noise[dither] = (found - (volts + 0.3) / 1.23335 * 31).reshape(625, 1728)[30:300, 400:1600]
    assert abs(noise["off"].mean(axis=0)).max() > 0.45
    assert abs(noise["triangular"].mean(axis=0)).max() < 0.15
    power = {key: (abs(np.fft.rfft(value)) ** 2).mean(axis=0) for key, value in noise.items()}
    hertz = np.fft.rfftfreq(1200, 1 / 27e6)
    for band in (hertz < 1.5e6, abs(hertz - 4.43e6) < 0.5e6):
        assert power["shaped"][band].sum() < power["triangular"][band].sum() / 2.5


@pytest.mark.parametrize("rate", [13500000, 27000000])
def test_sinc_correction_cancels_the_droop_of_a_held_sample(cvbs, rate):
    scope = Scope(
        codes(cvbs, "s16", "--rate", rate, "--sinc-correction", pattern="itu-18") / 32767, PAL, rate
    )
    for start_us, hertz in ((30, 1e6), (36, 2e6), (42, 4e6), (48, 4.8e6)):
        amplitude = tone(*scope.window(99, start_us + 0.7, start_us + 4.3), hertz)[0]
        assert abs(decibels(amplitude * np.sinc(hertz / rate) / 0.21)) < 0.05
    assert abs(scope.burst(99)) * np.sinc(float(PAL.fsc) / rate) == pytest.approx(0.15, rel=0.005)
    assert scope.level(99, 1, 4) == pytest.approx(-0.3, abs=1e-4)


def test_waveform_patterns_have_their_published_levels(cvbs):
    def look(pattern):
        return Scope(
            codes(cvbs, "s16", pattern=pattern, standard="ntsc") / 32767 * 140, NTSC, 27000000
        )

    smpte = look("smpte-bars")
    for index, degrees in ((0, 303), (2, 33)):
        luma, chroma = smpte.bar(250, index, 28 / 5)
        assert (luma, 2 * abs(chroma), np.angle(chroma, deg=True) % 360) == pytest.approx(
            (7.5, 40, degrees), abs=0.05
        )
    assert [smpte.bar(250, n, 21)[0] for n in (15, 16, 17)] == pytest.approx(
        [3.5, 7.5, 11.5], abs=0.02
    )
    assert [smpte.bar(190, n, 7)[0] for n in (0, 1, 6)] == pytest.approx(
        [15.41, 7.5, 76.88], abs=0.02
    )
    ntc7 = look("ntc7-composite")
    unit = 572 / 9 / 128
    assert [
        ntc7.level(99, 26 * unit, 58 * unit),
        ntc7.level(99, 62 * unit, 66 * unit),
    ] == pytest.approx([100, 0], abs=0.02)
    times, pulse = ntc7.window(99, 66 * unit, 70 * unit)
    assert (pulse.sum() / 27e6, np.average(times, weights=pulse)) == pytest.approx(
        (100 * 250e-9, 68e-6 * unit), rel=1e-3
    )
    steps = [
        ntc7.vector(99, (start + 1) * unit, (start + 4) * unit)
        for start in (86, 92, 98, 104, 110, 116)
    ]
    assert np.array(steps) == pytest.approx(np.array([(18 * n, -20) for n in range(6)]), abs=0.03)
    assert [look("staircase").bar(99, n, 6)[0] for n in range(6)] == pytest.approx(
        np.linspace(7.5, 100, 6), abs=0.02
    )
