"""Helpers for the tests of sound: clips that flash and beep together, and ways to hear them."""
import io
import wave

import numpy as np

from sample_files import LUMA
from scope import tone

RATE = 48000
RF_RATE = 12000000
RF = ("--standard", "pal-nc", "--rf", "n", "--rate", RF_RATE, "--format", "s8")
PCM = ("-c:a", "pcm_s16le")


def make_av(ffmpeg, name, *options, audio="0.5*sin(2*PI*1000*t)", rate=44100, seconds=1, fps=25):
    """A small moving picture, with audio given as ffmpeg's aevalsrc takes it."""
    ffmpeg("-f", "lavfi", "-i", f"testsrc2=size=64x48:rate={fps}:duration={seconds}", "-f", "lavfi",
           "-i", f"aevalsrc='{audio}':sample_rate={rate}:duration={seconds}", *options, name)


def make_claps(ffmpeg, name, *options, seconds=2, rate=44100, fps=25, audio_seconds=None):
    """A flash and a beep from 0.4 to 0.6 s in every second."""
    ffmpeg("-f", "lavfi", "-i", f"color=black:16x16:rate={fps}:duration={seconds},"
           "drawbox=color=white:t=fill:enable='between(mod(t,1),0.399,0.59)'",
           "-f", "lavfi", "-i", f"sine=1000:sample_rate={rate}:duration=0.2,volume=4,adelay=400,"
           f"apad=whole_len={rate},aloop=-1:{rate},atrim=end={audio_seconds or seconds}",
           *options, name)


def read_wav(data):
    """Rows of left and right, with full scale at 1."""
    with wave.open(io.BytesIO(data)) as file:
        assert (file.getframerate(), file.getnchannels(), file.getsampwidth()) == (RATE, 2, 2)
        samples = np.frombuffer(file.readframes(file.getnframes()), "<i2").reshape(-1, 2)
        assert len(samples) == file.getnframes()
    return samples / 32768


def encode_with_wav(cvbs, *args, **options):
    """Returns PAL luma as bytes, the WAV's samples and the messages."""
    result = cvbs("encode", *args, *LUMA, "-q", "-y", "-o", "-", "--audio-output", "sound.wav",
                  **options)
    return result.stdout, read_wav((cvbs.directory / "sound.wav").read_bytes()), result.stderr


def onsets(is_on, rate, rest_s=0.1):
    """The times at which something begins after a rest."""
    at = np.flatnonzero(is_on) / rate
    return at[np.diff(at, prepend=-1) > rest_s]


def flashes(luma):
    middles = np.frombuffer(luma, "u1").reshape(-1, 625, 864)[:, [160, 473], 480]
    return onsets(middles.ravel() > 128, 50)


def beeps(samples):
    return onsets(np.abs(samples) > 0.15, RATE)


def fit_tone(samples, hz):
    """The amplitude of a tone, and the RMS of all else."""
    amplitude, rest = tone(np.arange(len(samples)) / RATE, samples, hz)
    return abs(amplitude), rest.std()


def hear_carrier(data):
    """The sound on system N's carrier, with 1 for 25 kHz of deviation and no de-emphasis."""
    iq = np.frombuffer(data, "i1").astype(np.float32).view(np.complex64)
    turned = iq.reshape(-1, 8) * np.exp(-2j * np.pi * 3 / 8 * np.arange(8)).astype(np.complex64)
    narrow = np.convolve(turned.reshape(-1, 25).mean(1), np.hanning(11), "same")
    hz = np.diff(np.unwrap(np.angle(narrow)), prepend=0) * RF_RATE / 25 / (2 * np.pi)
    hz[:20] = hz[-20:] = 0
    return hz.reshape(-1, 10).mean(1) / 25e3


def see_carrier(data):
    """When the flashes in system N's signal begin."""
    iq = np.frombuffer(data, "i1").astype(np.float32).view(np.complex64).reshape(-1, 625, 768)
    middles = np.abs(iq[:, [160, 473], 400:464].mean(2)).ravel()
    return onsets(middles < 0.5 * middles.max(), 50)
