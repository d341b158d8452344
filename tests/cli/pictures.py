"""Making source clips, and reading pictures back out of component signals."""
import numpy as np

from scope import samples_of

ON_GRID = "Ip A0:0"  # y4m tags under which a BT.601 size is not scaled


def y4m(frames, rate="25:1", tags="Ip A1:1", layout="444"):
    """Each frame is its Y, Cb and Cr planes, or Y alone for grey."""
    frames = [
        frame
        if isinstance(frame, tuple)
        else (frame, np.full(frame.shape, 128), np.full(frame.shape, 128))
        for frame in frames
    ]
    height, width = frames[0][0].shape
    dtype = "<u2" if layout.endswith("p16") else "u1"
    header = f"YUV4MPEG2 W{width} H{height} F{rate} {tags} C{layout}\n".encode()
    return header + b"".join(
        b"FRAME\n" + b"".join(np.round(plane).astype(dtype).tobytes() for plane in frame)
        for frame in frames
    )


def encode(cvbs, clip, *options, **keywords):
    (cvbs.directory / "clip.y4m").write_bytes(clip)
    return cvbs("encode", "clip.y4m", "-o", "-", *options, **keywords)


# The line of row 0 in each field, lines, samples a line, the sample of pixel 0, rows, pixels.
LAYOUTS = {
    "ntsc": ((23, 286), 525, 858, 122, 480, 720),
    "pal": ((23, 336), 625, 864, 132, 576, 720),
    "240p": ((23,), 262, 858, 122, 240, 720),
    "288p": ((23,), 312, 864, 132, 288, 720),
    "480p": ((43,), 525, 858, 122, 480, 720),
    "576p": ((45,), 625, 864, 132, 576, 720),
    "720p50": ((26,), 750, 1980, 260, 720, 1280),
    "720p60": ((26,), 750, 1650, 260, 720, 1280),
    "1080i50": ((21, 584), 1125, 2640, 192, 1080, 1920),
    "1080i60": ((21, 584), 1125, 2200, 192, 1080, 1920),
    "1080i50-295m": ((81, 706), 1250, 2376, 309, 1080, 1920),
    "vga-640x480": ((36,), 525, 800, 144, 480, 640),
    "vga-800x600": ((28,), 628, 1056, 216, 600, 800),
}


def screen(cvbs, source, *options, standard="ntsc", signal="rgb"):
    """What a monitor shows: [frame, row, pixel, channel], where white is 1."""
    tops, lines, length, first, rows, width = LAYOUTS[standard]
    options += ("--standard", standard, "--signal", signal)
    options += ("--rate", "13.5M") if standard in ("ntsc", "pal", "240p", "288p") else ()
    result = (
        encode(cvbs, source, *options)
        if isinstance(source, bytes)
        else cvbs("encode", source, "-o", "-", *options)
    )
    raster = samples_of(result).reshape(-1, lines, length, 3)
    order = [tops[row % len(tops)] - 1 + row // len(tops) for row in range(rows)]
    return raster[:, order, first:first + width] / (0.7 * 32767)


def extent(profile):
    """The centre and width of the one bright thing along a profile, to a part of a pixel."""
    width = profile.sum() / profile.max()
    return np.dot(profile, np.arange(len(profile)) + 0.5) / profile.sum(), width
