"""The bar chart of docs/performance.md, as SVG."""
from __future__ import annotations

import math
from html import escape
from typing import Sequence

LEFT, PLOT_WIDTH, ROW = 300, 460, 44
COLOURS = ("#1f6fb5", "#8fbbe0")


def text(x: float, y: float, words: str, anchor: str = "start") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(words)}</text>'


def chart(series: Sequence[str], rows: Sequence[tuple[str, Sequence[float]]]) -> str:
    """Each row has a ratio for each of up to two series."""
    most = 5 * math.ceil(max(max(ratios) for _, ratios in rows) / 5 + 0.4)
    bottom = 40 + ROW * len(rows)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{LEFT + PLOT_WIDTH + 20}" '
        f'height="{bottom + 30}" font-family="sans-serif" font-size="13">',
        '<rect width="100%" height="100%" fill="white"/>',
        text(10, 22, "Times less CPU time than hacktv"),
    ]
    for tick in range(0, most + 1, 5):
        x = LEFT + PLOT_WIDTH * tick / most
        parts += [
            f'<path d="M{x:.0f} 36V{bottom}" stroke="#ddd"/>',
            text(x, bottom + 18, f"{tick}x", "middle"),
        ]
    for index, name in enumerate(series):
        parts += [
            f'<rect x="{LEFT + 110 * index}" y="11" width="12" height="12" '
            f'fill="{COLOURS[index]}"/>',
            text(LEFT + 110 * index + 18, 22, name),
        ]
    for row, (label, ratios) in enumerate(rows):
        parts.append(text(LEFT - 10, 62 + ROW * row, label, "end"))
        for index, ratio in enumerate(ratios):
            width, y = PLOT_WIDTH * ratio / most, 42 + ROW * row + 17 * index
            parts += [
                f'<rect x="{LEFT}" y="{y}" width="{width:.0f}" height="15" '
                f'fill="{COLOURS[index]}"/>',
                text(LEFT + width + 5, y + 12, f"{ratio:.1f}"),
            ]
    return "\n".join(parts) + "\n</svg>\n"
