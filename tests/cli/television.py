"""Composite signals worked out in numpy from the standards' formulas, with faults to order.

They owe nothing to the encoder, so the receiver is not tested against its own twin. A picture is
a function of microseconds from 0H that gives luma and U + jV, with black at 0 and white at 1.
"""
import json

import numpy as np

import scope
from scope import BAR_COLOURS, luma_and_chroma, numbers

FSC_PAL = float(scope.PAL.fsc)
WHOLE_LINES = {525: "21-262 284-525", 625: "24-309 336-622"}  # of the picture


def _figures(standard):
    """Those that a fault may change."""
    start, end = standard.burst_us
    return dict(
        sync=standard.sync, black=standard.black, white=standard.white, sync_us=4.7,
        rise_us=standard.sync_rise_us, equalising_us=standard.equalising_us,
        broad_us=standard.broad_us, picture_us=standard.picture_us, fsc=float(standard.fsc),
        phase_deg=standard.phase_degrees, burst=standard.burst_pp, burst_start_us=start,
        burst_us=end - start, burst_rise_us=0.3, swing_deg=135)


STANDARDS = {name: _figures(standard) for name, standard in scope.STANDARDS.items()
             if standard.lines in WHOLE_LINES}


def step(us, rise_us):
    """A raised cosine from 0 to 1, centred on zero."""
    return 0.5 + 0.5 * np.sin(np.pi * np.clip(us / (1.694 * rise_us), -0.5, 0.5))


def gate(us, start, end, rise_us=0.2):
    return step(us - start, rise_us) - step(us - end, rise_us)


def hump(us, middle, width):
    return np.cos(np.pi / 2 * np.clip((us - middle) / width, -1, 1)) ** 2


def bars(us, amplitude=0.75):
    luma, chroma = gate(us, 0, 17), 0
    for i, colour in enumerate(BAR_COLOURS[1:], 1):
        level, vector = luma_and_chroma(amplitude * colour)
        luma = luma + level * gate(us, 10.5 + 6.5 * i, 17 + 6.5 * i)
        chroma = chroma + vector * gate(us, 10.5 + 6.5 * i, 17 + 6.5 * i, 0.35)
    return luma, chroma


def staircase(us, levels=(0.2, 0.4, 0.6, 0.8, 1), chromas=(0.2,) * 6):
    """ITU line 330's, with a level and a chroma for each step."""
    edges = (30, 40, 44, 48, 52, 56, 60.5)
    luma = sum(level * gate(us, a, b) for level, a, b in zip(levels, edges[1:], edges[2:]))
    return luma, sum(c * gate(us, a, b, 0.4) for c, a, b in zip(chromas, edges, edges[1:]))


def pulse_and_bar(us, width=0.2, height=1):
    """The first half of ITU line 17."""
    modulated = 0.5 * hump(us, 32, 2)
    return gate(us, 12, 22) + height * hump(us, 26, width) + modulated, modulated * np.exp(1j)


def multiburst(us, gains_db=(0,) * 6):
    """ITU line 18."""
    luma = 0.8 * gate(us, 12, 16) + 0.2 * gate(us, 16, 20) + 0.5 * gate(us, 20, 62)
    for mhz, start, db in zip((0.5, 1, 2, 4, 4.8, 5.8), range(24, 60, 6), gains_db):
        inside = (us > start) & (us < start + int(5 * mhz) / mhz)
        luma = luma + 0.3 * 10 ** (db / 20) * inside * np.sin(2 * np.pi * mhz * (us - start))
    return luma, 0 * us


def composite(standard="pal", rate=18e6, frames=1, picture=bars, start_us=0, ppm=0, inserts=None,
              late_ns=None, edit_pulses=None, chroma_delay_ns=0, no_burst=(), **changes):
    """Volts. `inserts` maps line numbers to pictures from blanking to white, `late_ns` gives each
    line's timing error, and `changes` override the standard's figures."""
    assert set(changes) <= set(STANDARDS[standard])
    p = {**STANDARDS[standard], **changes}
    fixed = scope.STANDARDS[standard]
    line_us = fixed.line_us
    count = round(frames * fixed.lines * line_us * rate / 1e6)
    us = start_us + np.arange(count) * (1e6 / rate) * (1 + ppm / 1e6)
    index = np.floor((us + 1) / line_us).astype(int)
    line, frame = index % fixed.lines + 1, index // fixed.lines
    tau = us - index * line_us

    # The width of the pulse that opens each half line.
    kinds = {"S": p["sync_us"], "E": p["equalising_us"], "B": p["broad_us"], "-": 0}
    widths = np.array([kinds[kind] for kind in "".join(fixed.pulse_pairs())])
    even_gaps, odd_gaps = (np.isin(line, numbers(gaps)) for gaps in fixed.no_burst)
    blanked = np.where(frame % 2, odd_gaps, even_gaps)
    has_burst = (widths[2 * line - 2] == p["sync_us"]) & ~blanked & ~np.isin(line, no_burst)
    burst = p["burst"] / 2 * has_burst
    if edit_pulses:
        edit_pulses(widths)
    edge = tau - (late_ns(line) / 1000 if late_ns else 0)
    second = edge > line_us / 2 - 1
    volts = p["sync"] * gate(edge - second * line_us / 2, 0, widths[2 * line - 2 + second],
                             p["rise_us"])

    def draw(function, where, black, blanking):
        fine = np.linspace(-1, line_us, 1 << 16)
        luma = blanking(fine) * (black + (p["white"] - black) * function(fine)[0])
        vector = blanking(fine) * (p["white"] - black) * function(fine - chroma_delay_ns / 1000)[1]
        volts[where] += np.interp(tau[where], fine, luma)
        chroma[where] = np.interp(tau[where], fine, vector)

    chroma = np.zeros(count, complex)
    shown = np.isin(line, numbers(WHOLE_LINES[fixed.lines]))
    draw(picture, shown & ~np.isin(line, list(inserts or ())), p["black"],
         lambda at: gate(at, *p["picture_us"]))
    for number, function in (inserts or {}).items():
        draw(function, line == number, 0, np.ones_like)

    chroma += burst * np.exp(1j * np.radians(p["swing_deg"] if fixed.pal else 180)) * gate(
        tau, p["burst_start_us"], p["burst_start_us"] + p["burst_us"], p["burst_rise_us"])
    switch = fixed.first_v * (1 - 2 * (index % 2)) if fixed.pal else 1
    phase = 2 * np.pi * p["fsc"] * us / 1e6 + np.radians(p["phase_deg"])
    return volts + chroma.real * np.sin(phase) + switch * chroma.imag * np.cos(phase)


def save(cvbs, volts, name="signal.f32"):
    np.asarray(volts, "<f4").tofile(cvbs.directory / name)
    return name


def _source(cvbs, signal, rate):
    """The arguments for a file's name or an array of volts."""
    return [signal] if isinstance(signal, str) else [save(cvbs, signal), "--rate", int(rate)]


def measure(cvbs, signal, *options, rate=18e6):
    result = cvbs("measure", *_source(cvbs, signal, rate), "--json", *options, status=None)
    assert result.text, result.stderr
    report = json.loads(result.text)
    assert result.returncode == (0 if report["pass"] else 1)
    return report


def failures(report):
    return {key for key, figure in report["figures"].items() if figure["pass"] is False}


def decode(cvbs, signal, *options, rate=18e6):
    """The first picture, as rows of RGB."""
    cvbs("decode", *_source(cvbs, signal, rate), "-o", "picture.ppm", "-y", *options)
    _, size, _, pixels = (cvbs.directory / "picture.ppm").read_bytes().split(b"\n", 3)
    width, height = map(int, size.split())
    return np.frombuffer(pixels, np.uint8).reshape(height, width, 3).astype(float)


def bar_error(picture, rows=(0.3, 0.6)):
    """The worst error, in codes, of the six colours in a picture of eight 75% bars."""
    height, width = picture.shape[:2]
    band = picture[int(rows[0] * height):int(rows[1] * height)]
    middles = [int(width * (i + 0.5) / 8) for i in range(1, 7)]
    found = [np.median(band[:, x - width // 48:x + width // 48], axis=(0, 1)) for x in middles]
    return np.abs(np.array(found) - 191.25 * BAR_COLOURS[1:7]).max()
