"""Bar and line charts. They carry their own background, and say in words what they show."""
import math
from html import escape

WIDTH = 640
STYLE = """
svg { --page: #fff; --ink: #1f2328; --grid: #d1d9e0; --a: #0969da; --b: #bc4c00; font: 13px sans-serif }
@media (prefers-color-scheme: dark) {
  svg { --page: #0d1117; --ink: #e6edf3; --grid: #3d444d; --a: #58a6ff; --b: #f0883e }
}
.page { fill: #fff; fill: var(--page) }
text { fill: #1f2328; fill: var(--ink) }
.grid { stroke: #d1d9e0; stroke: var(--grid) }
.mark { stroke: #1f2328; stroke: var(--ink); stroke-dasharray: 3 3 }
.a { color: #0969da; color: var(--a) }
.b { color: #bc4c00; color: var(--b) }
.b polyline { stroke-dasharray: 7 4 }
"""


def bars(title: str, values: dict[str, float], mark: float, mark_label: str) -> str:
    """Bars that fall short of the mark have the second colour."""
    left, top, step = 70, 66, 28
    scale = (WIDTH - left - 80) / max(mark, *values.values())
    bottom = top + step * len(values)
    x = left + mark * scale
    shapes = [_line(x, top - 6, x, bottom, "mark"), _text(x, top - 12, mark_label, "middle")]
    for row, (name, value) in enumerate(values.items()):
        y = top + row * step
        shapes += [_text(left - 8, y + 15, name, "end"),
                   f'<rect class="{"a" if value >= mark else "b"}" fill="currentColor" '
                   f'x="{left}" y="{y}" width="{value * scale:.1f}" height="20"/>',
                   _text(WIDTH - 20, y + 15, f"{value:.2f}", "end")]
    return _document(title, ", ".join(f"{name}: {value:.2f}" for name, value in values.items()), bottom + 12, shapes)


def lines(title: str, axis: str, places: list[str], series: dict[str, list[float]]) -> str:
    """One or two series over evenly spaced places, from zero up. The second is dashed."""
    left, right, top, bottom = 64, WIDTH - 30, 76, 290
    most = max(value for values in series.values() for value in values) or 1
    tick = _round_step(most / 5)
    ticks = math.ceil(most / tick)
    xs = [left + (right - left) * (index + 0.5) / len(places) for index in range(len(places))]

    def height(value: float) -> float:
        return bottom - (bottom - top) * value / (tick * ticks)

    shapes = [_text((left + right) / 2, bottom + 42, axis, "middle")]
    shapes += [_text(x, bottom + 20, place, "middle") for x, place in zip(xs, places)]
    for value in (tick * index for index in range(ticks + 1)):
        y = height(value)
        shapes += [_line(left, y, right, y, "grid"), _text(left - 8, y + 4, f"{value:,g}", "end")]
    for index, (name, values) in enumerate(series.items()):
        key, points = left + index * 200, [(x, height(value)) for x, value in zip(xs, values)]
        shapes += [f'<g class="{"ab"[index]}" fill="currentColor">', _path([(key, 50), (key + 30, 50)]), _path(points),
                   *(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3.5"/>' for x, y in points), "</g>",
                   _text(key + 38, 54, name)]
    words = " ".join(f"{name}: " + ", ".join(f"{value:g} at {place}" for place, value in zip(places, values)) + "."
                     for name, values in series.items())
    return _document(title, f"By {axis}. {words}", bottom + 56, shapes)


def _round_step(least: float) -> float:
    power = 10 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def _text(x: float, y: float, words: str, anchor: str = "start") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(words)}</text>'


def _line(x1: float, y1: float, x2: float, y2: float, kind: str) -> str:
    return f'<path class="{kind}" d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}"/>'


def _path(points: list[tuple[float, float]]) -> str:
    listed = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return f'<polyline fill="none" stroke="currentColor" stroke-width="2" points="{listed}"/>'


def _document(title: str, description: str, height: int, shapes: list[str]) -> str:
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" '
        'role="img" aria-labelledby="title" aria-describedby="figures">',
        f'<title id="title">{escape(title)}</title>', f'<desc id="figures">{escape(description)}</desc>',
        f"<style>{STYLE}</style>", '<rect class="page" width="100%" height="100%" rx="6"/>',
        f'<g font-weight="bold">{_text(16, 26, title)}</g>', *shapes, "</svg>", ""])
