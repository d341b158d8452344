"""Plays a looped H.264 clip in real time on the stand-in for an FL2000, at 27 MHz.

Prints the underflows, the frames held, the memory and the processor time, and fails if there was
an underflow or the memory grew. Linux only. Needs `make test-programs` and ffmpeg, but no hardware.
"""
import argparse
import os
import pathlib
import re
import subprocess
import sys
import tempfile
import time

ROOT = pathlib.Path(__file__).resolve().parents[1]
BUILD = pathlib.Path(os.environ.get("CVBS_BUILD", ROOT / "build")).resolve()
FRAME_RATE = 25
GROWTH_LIMIT_MB = 4.0


def make_clip(path: pathlib.Path) -> None:
    subprocess.run(["ffmpeg", "-v", "error", "-nostdin", "-f", "lavfi", "-i",
                    f"testsrc2=size=720x576:rate={FRAME_RATE}:duration=7", "-f", "lavfi", "-i",
                    "sine=duration=7", "-c:v", "libx264", "-preset", "veryfast", str(path)],
                   check=True)


def resident_mb(pid: int) -> float:
    pages = int(pathlib.Path(f"/proc/{pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def play(folder: pathlib.Path, seconds: float, options: list[str]) -> list[float]:
    """Returns the memory in each second."""
    (folder / "libosmo-fl2k.so.0").symlink_to(BUILD / "tests/standin/fl2k.so")
    environment = dict(os.environ, LD_LIBRARY_PATH=str(folder), FL2K_STANDIN_PACED="1",
                       FL2K_STANDIN_LOG="events")
    words = [str(BUILD / "cvbs"), "play", "clip.mp4", "--standard", "pal", "--rate", "27M",
             "--loop", "--frames", str(round(seconds * FRAME_RATE)), "--device", "fl2k", *options]
    memory = []
    with open(folder / "messages", "wb") as messages, subprocess.Popen(
            words, cwd=folder, env=environment, stderr=messages) as process:
        while process.poll() is None:
            memory.append(resident_mb(process.pid))
            time.sleep(1)
    if process.returncode:
        sys.exit((folder / "messages").read_text())
    return memory


def children_cpu_s() -> float:
    return os.times().children_user + os.times().children_system


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other options go to cvbs play.")
    parser.add_argument("--minutes", type=float, default=10)
    arguments, options = parser.parse_known_args()
    seconds = 60 * arguments.minutes
    if seconds < 30:
        parser.error("--minutes must be at least 0.5")
    if not (BUILD / "tests/standin/fl2k.so").exists():
        parser.error("the stand-in is missing; run make test-programs")

    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        make_clip(folder / "clip.mp4")
        cpu_before_s = children_cpu_s()
        memory = play(folder, seconds, options)
        cpu_s = children_cpu_s() - cpu_before_s
        events = dict(line.split() for line in (folder / "events").read_text().splitlines())
        held = re.search(r"(\d+) frames? w\w+ held", (folder / "messages").read_text())

    fifth = len(memory) // 5
    peaks = [max(memory[i * fifth:(i + 1) * fifth]) for i in range(5)]
    print(f"played      {seconds:.0f} s in {events['transfers']} transfers")
    print(f"underflows  {events['underflows']}")
    print(f"frames held {held[1] if held else 0}")
    print(f"memory      {', '.join(f'{peak:.1f}' for peak in peaks)} MB at most in each fifth")
    print(f"processor   {100 * cpu_s / seconds:.1f}% of one core, the stand-in included")
    return int(events["underflows"] != "0" or peaks[-1] > peaks[1] + GROWTH_LIMIT_MB)


if __name__ == "__main__":
    sys.exit(main())
