"""Draws run time relative to C as an SVG bar chart."""

from collections.abc import Mapping
from html import escape
from math import ceil

from .context import Result
from .report import ratio

# Middle tones on no background, which read on both white and near-black pages.
INK = "#777d86"
COLOURS = {"esoc": "#2f81f7", "Node.js": "#c98a2b"}
WIDTH, LEFT, RIGHT, TOP = 720, 170, 60, 62
BAR, GAP, HEADING = 12, 8, 26
# A longer bar is cut off and ends in a point, so that it does not flatten the others.
LONGEST = 8


def draw(groups: Mapping[str, list[Result]]) -> str | None:
    """Gives nothing if no result has a time for C."""
    bars = {
        heading: {
            result.name: {who: value for who in COLOURS if (value := result.time_ratio("C", who))}
            for result in results
            if "C" in result.costs
        }
        for heading, results in groups.items()
    }
    values = [value for group in bars.values() for row in group.values() for value in row.values()]
    if not values:
        return None
    end = min(LONGEST, max(2, ceil(max(values))))
    scale = (WIDTH - LEFT - RIGHT) / end

    shapes, y = [], TOP
    for heading, group in bars.items():
        if group:
            shapes.append(text(8, y + 18, heading, 'font-weight="bold"'))
            y += HEADING
        for name, row in group.items():
            shapes.append(text(LEFT - 8, y + len(row) * BAR / 2 + 4, name, 'text-anchor="end"'))
            for who, value in row.items():
                shapes += bar(y, min(value, end) * scale, value > end, COLOURS[who], ratio(value))
                y += BAR
            y += GAP

    title = "Run time relative to C (gcc -O2); shorter is faster"
    size = f'width="{WIDTH}" height="{y + 24}" viewBox="0 0 {WIDTH} {y + 24}"'
    font = f'font-family="Helvetica, Arial, sans-serif" font-size="13" fill="{INK}"'
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" role="img" {size} {font}>',
            f"<title>{title}</title>",
            text(8, 22, title, 'font-size="15" font-weight="bold"'),
            *legend(),
            *axis(end, scale, y),
            *shapes,
            "</svg>\n",
        ]
    )


def text(x: float, y: float, content: str, attributes: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {attributes}>{escape(content)}</text>'


def bar(y: int, length: float, cut: bool, colour: str, label: str) -> list[str]:
    thickness, point = BAR - 1, 8 if cut else 0
    outline = f"M{LEFT} {y}h{length:.1f}l{point} {thickness / 2}l{-point} {thickness / 2}H{LEFT}z"
    return [
        f'<path d="{outline}" fill="{colour}"/>',
        text(LEFT + length + point + 4, y + BAR - 2, label, 'font-size="11"'),
    ]


def legend() -> list[str]:
    shapes = []
    for index, (who, colour) in enumerate(COLOURS.items()):
        x = WIDTH - 170 + index * 70
        shapes += [f'<rect x="{x}" y="11" width="12" height="12" fill="{colour}"/>', text(x + 17, 22, who)]
    return shapes


def axis(end: int, scale: float, bottom: int) -> list[str]:
    shapes = []
    for tick in range(end + 1):
        x, label = LEFT + tick * scale, "C = 1" if tick == 1 else str(tick)
        style = 'stroke-dasharray="4 3" stroke-opacity="0.7"' if tick == 1 else 'stroke-opacity="0.2"'
        shapes.append(f'<path d="M{x:.1f} {TOP}V{bottom}" stroke="{INK}" {style}/>')
        shapes += [text(x, y, label, 'text-anchor="middle"') for y in (TOP - 6, bottom + 16)]
    return shapes
