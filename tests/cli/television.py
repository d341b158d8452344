"""Composite signals worked out in numpy from the standards' formulas, with faults to order.

They owe nothing to the encoder, so the receiver is not tested against its own twin. A picture is
a function of microseconds from 0H that gives luma and U + jV, with black at 0 and white at 1.
"""
import json

import numpy as np

IRE = 1 / 140
FSC_NTSC, FSC_PAL = 39375000 / 11, 17734475 / 4
LINES_525 = dict(lines=525, line_us=572 / 9, rise_us=0.14, equalising_us=2.3, broad_us=27.078,
                 broad_slots=(6, 531), pulses=6, picture_us=(9.2, 62.056), burst_start_us=5.3,
                 picture_lines=((21, 262), (284, 525)), burst_us=2.514)
LINES_625 = dict(lines=625, line_us=64, rise_us=0.2, equalising_us=2.35, broad_us=27.3,
                 broad_slots=(0, 625), pulses=5, picture_us=(10.5, 62.5), burst_start_us=5.6,
                 picture_lines=((24, 309), (336, 622)), burst_us=2.255)
SETUP = dict(sync=-40 * IRE, black=7.5 * IRE, white=100 * IRE)
PLAIN = dict(sync=-0.3, black=0, white=0.7)
STANDARDS = {
    "ntsc-m": dict(LINES_525, **SETUP, fsc=FSC_NTSC, pal=False, burst=40 * IRE),
    "ntsc-j": dict(LINES_525, **dict(SETUP, black=0), fsc=FSC_NTSC, pal=False, burst=40 * IRE),
    "ntsc-443": dict(LINES_525, **SETUP, fsc=FSC_PAL, pal=False, burst=40 * IRE),
    "pal": dict(LINES_625, **PLAIN, fsc=FSC_PAL, pal=True, burst=0.3),
    "pal-m": dict(LINES_525, **SETUP, fsc=511312500 / 143, pal=True, burst=0.3061, phase_deg=90,
                  first_switch=-1),
    "pal-n": dict(LINES_625, **SETUP, fsc=FSC_PAL, pal=True, burst=0.3061, pulses=6,
                  picture_us=(9.6, 62.5)),
    "pal-nc": dict(LINES_625, **PLAIN, fsc=14328225 / 4, pal=True, burst=0.3, burst_us=2.513),
    "pal-60": dict(LINES_525, **PLAIN, fsc=FSC_PAL, pal=True, burst=0.3, burst_us=2.255),
}
DEFAULTS = dict(sync_us=4.7, burst_rise_us=0.3, phase_deg=0, first_switch=1, swing_deg=135)
BARS = [(1, 1, 1), (1, 1, 0), (0, 1, 1), (0, 1, 0), (1, 0, 1), (1, 0, 0), (0, 0, 1), (0, 0, 0)]


def step(us, rise_us):
    """A raised cosine from 0 to 1, centred on zero."""
    return 0.5 + 0.5 * np.sin(np.pi * np.clip(us / (1.694 * rise_us), -0.5, 0.5))


def gate(us, start, end, rise_us=0.2):
    return step(us - start, rise_us) - step(us - end, rise_us)


def hump(us, middle, width):
    return np.cos(np.pi / 2 * np.clip((us - middle) / width, -1, 1)) ** 2


def yuv(red, green, blue):
    luma = 0.299 * red + 0.587 * green + 0.114 * blue
    return luma, 0.492111 * (blue - luma) + 0.877283j * (red - luma)


def bars(us, amplitude=0.75):
    luma, chroma = yuv(1, 1, 1)[0] * gate(us, 0, 17), 0
    for i, colour in enumerate(BARS[1:], 1):
        level, vector = yuv(*(amplitude * np.array(colour)))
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


def _sync_kinds(p):
    """The width of the pulse that opens each half line."""
    widths = np.zeros(2 * p["lines"])
    widths[::2] = p["sync_us"]
    for slot in p["broad_slots"]:
        widths[np.arange(slot - p["pulses"], slot + 2 * p["pulses"])] = p["equalising_us"]
        widths[slot:slot + p["pulses"]] = p["broad_us"]
    return widths


def _has_burst(p, widths, line, frame):
    has = widths[2 * (line - 1)] == p["sync_us"]
    if p["pal"] and (p["lines"] == 625 or p["fsc"] < 4e6):
        gaps = {625: (((1, 6), (310, 318), (622, 625)), ((1, 5), (311, 319), (623, 625))),
                525: (((1, 11), (263, 273), (525, 525)), ((1, 10), (262, 272)))}[p["lines"]]
        for parity, spans in enumerate(gaps):
            for first, last in spans:
                has = has & ~((frame % 2 == parity) & (line >= first) & (line <= last))
    return has


def composite(standard="pal", rate=18e6, frames=1, picture=bars, start_us=0, ppm=0, inserts=None,
              late_ns=None, edit_pulses=None, chroma_delay_ns=0, no_burst=(), **changes):
    """Volts. `inserts` maps line numbers to pictures from blanking to white, `late_ns` gives each
    line's timing error, and `changes` override the standard's figures."""
    p = {**DEFAULTS, **STANDARDS[standard], **changes}
    count = round(frames * p["lines"] * p["line_us"] * rate / 1e6)
    us = start_us + np.arange(count) * (1e6 / rate) * (1 + ppm / 1e6)
    index = np.floor((us + 1) / p["line_us"]).astype(int)
    line, frame = index % p["lines"] + 1, index // p["lines"]
    tau = us - index * p["line_us"]

    widths = _sync_kinds(p)
    burst = p["burst"] / 2 * (_has_burst(p, widths, line, frame) & ~np.isin(line, no_burst))
    if edit_pulses:
        edit_pulses(widths)
    edge = tau - (late_ns(line) / 1000 if late_ns else 0)
    second = edge > p["line_us"] / 2 - 1
    volts = p["sync"] * gate(edge - second * p["line_us"] / 2, 0, widths[2 * line - 2 + second],
                             p["rise_us"])

    def draw(function, where, black, blanking):
        fine = np.linspace(-1, p["line_us"], 1 << 16)
        luma = blanking(fine) * (black + (p["white"] - black) * function(fine)[0])
        vector = blanking(fine) * (p["white"] - black) * function(fine - chroma_delay_ns / 1000)[1]
        volts[where] += np.interp(tau[where], fine, luma)
        chroma[where] = np.interp(tau[where], fine, vector)

    chroma = np.zeros(count, complex)
    shown = sum((line >= first) & (line <= last) for first, last in p["picture_lines"]) > 0
    draw(picture, shown & ~np.isin(line, list(inserts or ())), p["black"],
         lambda at: gate(at, *p["picture_us"]))
    for number, function in (inserts or {}).items():
        draw(function, line == number, 0, np.ones_like)

    chroma += burst * np.exp(1j * np.radians(p["swing_deg"] if p["pal"] else 180)) * gate(
        tau, p["burst_start_us"], p["burst_start_us"] + p["burst_us"], p["burst_rise_us"])
    switch = p["first_switch"] * (1 - 2 * (index % 2)) if p["pal"] else 1
    phase = 2 * np.pi * p["fsc"] * us / 1e6 + np.radians(p["phase_deg"])
    return volts + chroma.real * np.sin(phase) + switch * chroma.imag * np.cos(phase)


def save(cvbs, volts, name="signal.f32"):
    np.asarray(volts, "<f4").tofile(cvbs.directory / name)
    return name


def measure(cvbs, signal, *options, rate=18e6):
    """The JSON for a file's name or an array of volts."""
    if not isinstance(signal, str):
        signal, options = save(cvbs, signal), ("--rate", int(rate), *options)
    result = cvbs("measure", signal, "--json", *options, status=None)
    assert result.text, result.stderr
    report = json.loads(result.text)
    assert result.returncode == (0 if report["pass"] else 1)
    return report


def failures(report):
    return {key for key, figure in report["figures"].items() if figure["pass"] is False}


def decode(cvbs, signal, *options, rate=18e6):
    """The first picture, as rows of RGB."""
    if not isinstance(signal, str):
        signal, options = save(cvbs, signal), ("--rate", int(rate), *options)
    cvbs("decode", signal, "-o", "picture.ppm", "-y", *options)
    _, size, _, pixels = (cvbs.directory / "picture.ppm").read_bytes().split(b"\n", 3)
    width, height = map(int, size.split())
    return np.frombuffer(pixels, np.uint8).reshape(height, width, 3).astype(float)


def bar_error(picture, rows=(0.3, 0.6)):
    """The worst error, in codes, of the six colours in a picture of eight 75% bars."""
    height, width = picture.shape[:2]
    band = picture[int(rows[0] * height):int(rows[1] * height)]
    middles = [int(width * (i + 0.5) / 8) for i in range(1, 7)]
    found = [np.median(band[:, x - width // 48:x + width // 48], axis=(0, 1)) for x in middles]
    return np.abs(np.array(found) - 191.25 * np.array(BARS[1:7])).max()
