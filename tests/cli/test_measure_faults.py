"""Each measurement reports a known fault at its size, and finds none in a perfect signal."""
import functools

import numpy as np
import pytest
from pytest import approx

import television as tv
from television import composite, failures, measure


def with_lines(picture=tv.bars, **options):
    return composite(picture=picture, inserts={17: tv.pulse_and_bar, 18: tv.multiburst,
                                               330: tv.staircase}, **options)


@pytest.mark.parametrize("standard", tv.STANDARDS)
def test_a_perfect_signal_measures_perfect(cvbs, standard):
    """Each bound is a fifth or less of what the encoder is held to."""
    report = measure(cvbs, composite(standard, 20e6), rate=20e6)
    figures = report["figures"]
    assert (report["standard"], failures(report)) == (standard, set())
    assert report["line_rate_ppm"] == approx(0, abs=0.002)
    assert report["subcarrier_error_hz"] == approx(0, abs=0.002)
    assert report["jitter_peak_ns"] < 0.4
    assert report["sync_width_us"] == approx(4.7, abs=0.001)
    assert report["sync_level_mv"] == approx(1000 * tv.STANDARDS[standard]["sync"], abs=0.1)
    assert report.get("sc_h_deg", 0) == approx(0, abs=0.2)
    assert ("sc_h_deg" in report) == (standard not in ("ntsc-443", "pal-60"))
    assert report["burst_amplitude_mv"] == approx(1000 * tv.STANDARDS[standard]["burst"], rel=1e-3)
    bar_keys = [key for key in figures if key.startswith("bar_")]
    assert len(bar_keys) == 18
    for key in bar_keys:
        assert report[key] == approx(figures[key]["nominal"], abs=0.06 if "hue" in key else 0.2)


def test_perfect_test_lines_measure_perfect(cvbs):
    report = measure(cvbs, with_lines(rate=27e6), rate=27e6)
    assert failures(report) == set()
    for key, bound in {"differential_gain_percent": 0.02, "differential_phase_deg": 0.02,
                       "luma_nonlinearity_percent": 0.02, "chroma_delay_ns": 0.4,
                       "k_factor_percent": 0.1, "response_worst_db": 0.02}.items():
        assert abs(report[key]) < bound, key


def picture(function, **options):
    return dict(picture=functools.partial(function, **options))


def tinted(us):
    luma, chroma = tv.bars(us)
    green = tv.gate(us, 30, 36.5)
    return luma + green * 20 / 700, chroma * (1 + green * (0.9 * np.exp(1j * np.radians(4)) - 1))


def echoed(us):
    luma, chroma = tv.pulse_and_bar(us)
    return luma + 0.03 * tv.hump(us, 27.1, 0.2), chroma


def tilted(us):
    luma, chroma = tv.pulse_and_bar(us)
    return luma + tv.gate(us, 12, 22) * 0.01 * (us - 17), chroma


def weak_chroma(us):
    luma, chroma = tv.pulse_and_bar(us)
    return luma, 0.9 * chroma


def bent_ramp(us):
    level = np.clip((us - 14) / 46, 0, 1)
    return level * (us < 61), 0.2 * (1 - 0.1 * level) * np.exp(1j * np.radians(5 * level))


def drooping_sweep(us):
    mhz = 0.3 + 0.12 * (us - 12)
    gain = 10 ** (-0.4 * (mhz - 0.5) / 20)
    return 0.5 + 0.3 * gain * tv.gate(us, 12, 61) * np.sin(np.pi * (0.3 + mhz) * (us - 12)), 0 * us


def chroma_steps(us):
    sizes = ((0.1, 14, 18), (0.3, 18, 22), (0.475 * np.exp(1j * np.radians(3)), 22, 28))
    return 0.5 + 0.02 * tv.gate(us, 22, 28), sum(c * tv.gate(us, a, b, 0.4) for c, a, b in sizes)


def drop_equalising_pulse(widths):
    widths[7] = 0


def drop_line_sync(widths):
    widths[200] = 0


def drop_broad_pulses(widths):
    widths[[4, 629]] = 2.35


# The fault, and then each figure that must fail: its size and the error allowed.
FAULTS = {
    "sync level": (dict(sync=-0.27), {"sync_level_mv": (-270, 0.1)}),
    "white level": (dict(white=0.73), {"white_level_mv": (730, 0.1)}),
    "black level": (dict(black=0.02), {"black_level_mv": (20, 0.1)}),
    "clock": (dict(ppm=-37.5), {"line_rate_ppm": (-37.5, 0.003),
                                "subcarrier_error_hz": (-37.5 * 4.43361875, 0.01)}),
    "one late edge": (dict(late_ns=lambda line: 40.0 * (line == 100)),
                      {"jitter_peak_ns": (40, 0.5)}),
    "jitter": (dict(late_ns=lambda line: 12 * np.sin(line)), {"jitter_rms_ns": (12 / 2**0.5, 0.1)}),
    "sync width": (dict(sync_us=4.35), {"sync_width_us": (4.35, 0.001)}),
    "slow edges": (dict(rise_us=0.35), {"sync_fall_ns": (350, 2), "sync_rise_ns": (350, 2)}),
    "blanking": (dict(picture_us=(11, 62), picture=lambda us: (1 + 0 * us, 0 * us)),
                 {"picture_start_us": (11, 0.002), "front_porch_us": (2, 0.002)}),
    "pulse widths": (dict(equalising_us=2.6, broad_us=26.9),
                     {"equalising_width_us": (2.6, 0.001), "broad_width_us": (26.9, 0.001)}),
    "equalising pulse lost": (dict(edit_pulses=drop_equalising_pulse), {"wrong_pulses": (1, 0)}),
    "line sync lost": (dict(edit_pulses=drop_line_sync), {"missing_sync_pulses": (1, 0)}),
    "broad pulses lost": (dict(edit_pulses=drop_broad_pulses), {"broad_pulses": (4, 0)}),
    "subcarrier": (dict(fsc=tv.FSC_PAL + 7.25), {"subcarrier_error_hz": (7.25, 0.003)}),
    "a line rate too high": (dict(fsc=tv.FSC_PAL + 15625), {"subcarrier_error_hz": (15625, 0.01)}),
    "SC/H": (dict(phase_deg=-33), {"sc_h_deg": (-33, 0.2)}),
    "NTSC's SC/H": (dict(standard="ntsc-m", phase_deg=14), {"sc_h_deg": (14, 0.2)}),
    "SC/H wander": (dict(fsc=tv.FSC_PAL + 3), {"sc_h_wander_deg": (3 * 14.4 / 12**0.5, 0.5)}),
    "burst size": (dict(burst=0.24), {"burst_amplitude_mv": (240, 0.2)}),
    "burst swing": (dict(swing_deg=130), {"burst_swing_deg": (130, 0.05)}),
    "burst start": (dict(burst_start_us=5.8), {"burst_start_us": (5.8, 0.003)}),
    "burst length": (dict(burst_us=12 / 4.43361875), {"burst_cycles": (12, 0.03)}),
    "burst rise": (dict(burst_rise_us=0.56), {"burst_rise_ns": (560, 15)}),
    "bursts lost": (dict(no_burst=(50, 51, 400)), {"wrong_bursts": (3, 0)}),
    "one bar": (picture(tinted), {"bar_green_luma_mv": (328.2, 0.2),
                                  "bar_green_chroma_mv": (558, 0.3),
                                  "bar_green_hue_deg": (244.71, 0.05)}),
    "colour lost": (dict(picture=lambda us: (tv.bars(us)[0], 0 * us)),
                    {"bar_red_chroma_mv": (0, 0.1)}),
    "delay on bars": (dict(chroma_delay_ns=45), {"chroma_delay_ns": (45, 0.5)}),
    "delay on the pulse": (dict(picture(tv.pulse_and_bar), chroma_delay_ns=-60),
                           {"chroma_delay_ns": (-60, 0.3)}),
    "chroma gain": (picture(weak_chroma), {"chroma_gain_percent": (90, 0.1)}),
    "echo": (picture(echoed), {"k_2t_percent": (3, 0.1), "k_factor_percent": (3, 0.1)}),
    "low pulse": (picture(tv.pulse_and_bar, height=0.88, width=0.24),
                  {"pulse_bar_percent": (88, 0.3), "pulse_width_ns": (240, 1)}),
    "tilt": (picture(tilted), {"bar_tilt_percent": (4, 0.2)}),
    "non-linearity": (picture(tv.staircase, levels=(0.2, 0.4, 0.6, 0.79, 0.97)),
                      {"luma_nonlinearity_percent": (10, 0.02)}),
    "differential gain": (picture(tv.staircase, chromas=(0.2, 0.2, 0.198, 0.195, 0.192, 0.19)),
                          {"differential_gain_percent": (5, 0.02)}),
    "differential phase": (picture(tv.staircase, chromas=0.2 * np.exp(0.6j * np.radians(range(6)))),
                           {"differential_phase_deg": (3, 0.02)}),
    # A ramp is read from 8% to about 97% of its height.
    "both on a ramp": (picture(bent_ramp), {"differential_gain_percent": (8.8, 0.4),
                                            "differential_phase_deg": (4.4, 0.2)}),
    "chroma non-linearity": (picture(chroma_steps), {"chroma_nonlinearity_percent": (5, 0.05),
                                                     "chroma_phase_shift_deg": (3, 0.05),
                                                     "intermodulation_percent": (2, 0.05)}),
    "multiburst": (picture(tv.multiburst, gains_db=(0, 0, 0.7, -1, -2.5, -6)),
                   {"response_2000khz_db": (0.7, 0.02), "response_4000khz_db": (-1, 0.02),
                    "response_worst_db": (-2.5, 0.02)}),
    "sweep": (picture(drooping_sweep), {"response_3000khz_db": (-1, 0.06),
                                        "response_5000khz_db": (-1.8, 0.06)}),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_reported_at_its_size(cvbs, name):
    fault, expected = FAULTS[name]
    report = measure(cvbs, composite(**fault))
    for key, (size, error) in expected.items():
        assert report[key] == approx(size, abs=error), key
    assert set(expected) <= failures(report)


def test_noise_is_reported_at_its_size(cvbs):
    volts = with_lines(frames=2)
    report = measure(cvbs, volts + np.random.default_rng(1).normal(0, 0.007, len(volts)))
    assert report["signal_to_noise_db"] == approx(40, abs=0.1)
    assert "signal_to_noise_db" in failures(report)
    assert {"bars", "staircase", "multiburst", "pulse_and_bar"} <= set(report["test_signals"])


def test_an_offset_is_reported_and_moves_no_other_level(cvbs):
    report = measure(cvbs, composite() + 0.125)
    assert report["blanking_level_mv"] == approx(125, abs=0.05)
    assert failures(report) == set()


def test_burst_jitter_is_reported_at_its_size(cvbs):
    lines = np.arange(625 * 1152) // 1152
    report = measure(cvbs, composite(phase_deg=3.0 * (1 - 2 * (lines // 2 % 2))))
    assert report["burst_jitter_deg"] == approx(3, abs=0.1)
    assert "burst_jitter_deg" in failures(report)


def test_a_real_filter_gives_its_own_response_and_delay(cvbs):
    """A resistor and capacitor, applied to the samples rather than to the formulas."""
    volts = with_lines()
    mhz = np.fft.rfftfreq(len(volts), 1 / 18)
    report = measure(cvbs, np.fft.irfft(np.fft.rfft(volts) / (1 + 1j * mhz / 5)))

    def gain(at):
        return abs(1 / (1 + 1j * at / 5))

    def delay_ns(at):
        return 1000 / (2 * np.pi * 5) * gain(at) ** 2

    assert report["response_4800khz_db"] == approx(20 * np.log10(gain(4.8) / gain(0.5)), abs=0.03)
    assert report["chroma_gain_percent"] == approx(100 * gain(4.4336), abs=0.2)
    assert report["chroma_delay_ns"] == approx(delay_ns(4.4336) - delay_ns(0), abs=0.5)


def test_insertion_lines_measure_a_programme(cvbs):
    def programme(us):
        return 0.4 + 0.2 * np.sin(us) * np.cos(us / 3), 0.1 * np.exp(0.3j * us)

    stairs = functools.partial(tv.staircase, chromas=(0.2,) * 5 + (0.192,))
    report = measure(cvbs, composite(picture=programme, inserts={17: echoed, 330: stairs}))
    assert {key: found["lines"] for key, found in report["test_signals"].items()} == {
        "pulse_and_bar": "17", "modulated_pulse": "17", "staircase": "330"}
    assert report["differential_gain_percent"] == approx(4, abs=0.05)
    assert report["k_2t_percent"] == approx(3, abs=0.1)
