"""Drawing a `Chart` with Matplotlib.

Colours are Okabe and Ito's, which colour-blind readers can tell apart. Markers and hatching repeat the
difference for grey print.
"""

import io
import math
import textwrap
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import dates, patheffects, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from ttikit.core import wording
from ttikit.core.charts import Chart, Panel, Series, Surface

COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#F0E442", "#999999")
INK = "#222222"
_MARKERS = "osD^vPX*"
_HATCHES = ("", "", "...", "\\\\\\", "xx", "///", "", "")
_SIDEWAYS = ("rows", "stacked-rows", "tornado")
_WIDTH = 8.0
_MOST_MARKERS = 25
# Matplotlib's own defaults replace the user's. It keeps the first backend and epoch it uses, so those stay theirs.
_DEFAULTS: Any = {key: mpl.rcParamsDefault[key] for key in mpl.rcParamsDefault if key not in ("backend", "date.epoch")}
_STYLE: Any = _DEFAULTS | {
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#888888",
    "axes.axisbelow": True,
    "grid.color": "#E5E5E5",
    "hatch.linewidth": 0.5,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "ttikit",
    "text.parse_math": False,
}
# Matplotlib's settings are global.
_drawing = threading.Lock()


class _Shown(Figure):
    """A notebook shows it without pyplot, whose list of open figures would keep it alive."""

    def _repr_png_(self) -> bytes:
        content = io.BytesIO()
        self.savefig(content, format="png", dpi=100)
        return content.getvalue()


@contextmanager
def _in_our_style() -> Iterator[None]:
    with _drawing, mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # The reader's browser has its own fonts.
        yield


def render(chart: Chart, file_format: str, titled: bool = False) -> bytes:
    """A page gives its own title and caption to an "svg". Any other picture carries them."""
    metadata: Any = {"png": {"Software": "ttikit"}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}[file_format]
    with _in_our_style():
        content = io.BytesIO()
        _draw(chart, titled or file_format != "svg").savefig(content, format=file_format, dpi=130, metadata=metadata)
    return content.getvalue()


def titled_figure(chart: Chart) -> Figure:
    with _in_our_style():
        figure = _draw(chart, titled=True)
        # Ticks take their style when first drawn.
        figure.draw_without_rendering()
    return figure


def _add_title(figure: Figure, chart: Chart) -> None:
    """The caption may label reconstructed or assumed values, so it travels with the picture."""
    lines = textwrap.wrap(chart.title, 85)
    caption = textwrap.wrap(chart.caption, 130)
    top = 0.1 + 0.2 * len(lines) + 0.15 * len(caption)
    height = figure.get_figheight() + top
    figure.set_figheight(height)
    figure.set_layout_engine("constrained", rect=(0, 0, 1, 1 - top / height))
    figure.suptitle("\n".join(lines), x=0.01, y=1 - 0.06 / height, ha="left", fontweight="bold").set_in_layout(False)
    figure.text(0.01, 1 - (0.08 + 0.2 * len(lines)) / height, "\n".join(caption), va="top", fontsize=8)


def _draw(chart: Chart, titled: bool) -> Figure:
    rows = math.ceil(len(chart.panels) / chart.columns)
    figure = _Shown(figsize=(_WIDTH, 0.4 + rows * _panel_height(chart, rows)), layout="constrained")
    grid = figure.subplots(rows, chart.columns, squeeze=False, sharey=chart.share_y).ravel()
    legend: dict[str, Any] = {}
    for axes, panel in zip(grid, _coloured(chart), strict=False):
        if panel.surface:
            _heat_map(figure, axes, panel, panel.surface)
        else:
            _draw_panel(axes, panel, chart.columns)
        handles, labels = axes.get_legend_handles_labels()
        found = dict(zip(labels, handles, strict=True))
        legend |= {s.label: found[_tag(s)] for s in panel.series if s.label and _tag(s) in found}
        for tag, handle in found.items():  # For whoever restyles the figure, and makes a legend of their own.
            handle.set_label(tag.removeprefix("series "))
    for axes in grid[len(chart.panels) :]:
        axes.set_visible(False)
    if len(legend) > 1:
        names = [textwrap.shorten(label, 70, placeholder="…") for label in legend]
        columns = min(len(legend), max(1, 105 // (max(map(len, names)) + 8)))
        figure.set_figheight(figure.get_figheight() + 0.2 * math.ceil(len(legend) / columns))
        figure.legend(legend.values(), names, loc="outside lower center", ncols=columns)
    if titled:
        _add_title(figure, chart)
    return figure


def _tag(series: Series) -> str:
    """Matplotlib hides labels that start with an underscore, as a user's may."""
    return f"series {series.label}"


def _panel_height(chart: Chart, rows: int) -> float:
    panel = chart.panels[0]
    if panel.kind in _SIDEWAYS:
        return 0.4 + (0.28 if panel.kind == "tornado" else 0.38) * len(_categories(panel))
    return 4.2 if panel.surface or panel.bare_y else 2.8 if rows == 1 else 2.3 if rows == 2 else 1.9


def _categories(panel: Panel) -> list[Any]:
    return list(dict.fromkeys(name for series in panel.series for name in series.x))


def _coloured(chart: Chart) -> Iterator[Panel]:
    """The panels share one legend, so a label keeps its colour throughout."""
    labels = list(dict.fromkeys(series.label for panel in chart.panels for series in panel.series))
    for panel in chart.panels:
        coloured = [replace(s, colour=labels.index(s.label)) if s.colour is None else s for s in panel.series]
        yield replace(panel, series=coloured)


def _colour(series: Series) -> int:
    return (series.colour or 0) % len(COLOURS)


def _draw_panel(axes: Axes, panel: Panel, columns: int) -> None:
    sideways = panel.kind in _SIDEWAYS
    if panel.kind == "lines":
        for series in panel.series:
            _line(axes, series, _colour(series))
    else:
        _bars(axes, panel, sideways, columns)
    axes.set(
        xlabel=textwrap.fill(panel.x_label, 96 // columns),
        ylabel=textwrap.fill(panel.y_label, 38),
        title=textwrap.fill(panel.title, 84 // columns),
    )
    if panel.log_x:
        axes.set_xscale("log")
    if panel.log_y:
        axes.set_yscale("log")
    _format_axis(axes.xaxis if sideways else axes.yaxis, panel.percent)
    if panel.bare_y:
        axes.set_yticks([])
        axes.spines["left"].set_visible(False)
    axes.grid(axis="x" if sideways else "y")
    x = np.asarray(panel.series[0].x if panel.series else [])
    if x.dtype.kind == "M":
        locator = dates.AutoDateLocator(minticks=3, maxticks=14 // columns + 1)  # type: ignore[no-untyped-call]
        axes.xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    elif x.dtype.kind in "fiu" and not sideways:
        _format_axis(axes.xaxis, panel.percent_x)
        if x.dtype.kind != "f" and not panel.log_x:
            axes.xaxis.set_major_locator(ticker.MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if panel.reference is not None:
        (axes.axvline if sideways else axes.axhline)(panel.reference, color=INK, linestyle="--", linewidth=1)
    if panel.x_from_zero:
        axes.set_xlim(0, 1.05 * axes.get_xlim()[1])
    if panel.from_zero:
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])


def _heat_map(figure: Figure, axes: Axes, panel: Panel, surface: Surface) -> None:
    mesh = axes.pcolormesh(surface.x, surface.y, surface.values, shading="nearest", cmap="cividis", rasterized=True)
    _format_axis(figure.colorbar(mesh, ax=axes, label=surface.label).ax.yaxis, panel.percent)
    if surface.r is not None:
        contour = axes.contour(surface.x, surface.y, surface.r, [1], colors="white", linewidths=2)
        contour.set(path_effects=[patheffects.withStroke(linewidth=4, foreground=INK)])
        for label in axes.clabel(contour, fmt="R = %g", fontsize=10, colors=INK):
            label.set(rotation=0, bbox={"facecolor": "white", "edgecolor": "none", "pad": 2})
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
    for axis, values, percent in ((axes.xaxis, surface.x, panel.percent_x), (axes.yaxis, surface.y, surface.percent_y)):
        # A cell reaches past its own value, where a tick would mark a value never tried.
        axis.set_major_locator(ticker.FixedLocator(list(values), nbins=10))
        _format_axis(axis, percent)


def _format_axis(axis: Axis, percent: bool) -> None:
    def short(value: float, _: Any = None) -> str:
        if percent:
            return f"{round(value * 100, 8):z.4g}%"
        for size, suffix in ((1e9, "bn"), (1e6, "m"), (1e3, "k")):
            if abs(value) >= size:
                return f"{value / size:g}{suffix}"
        return f"{round(value, 10):z.4g}"

    axis.set_major_formatter(ticker.FuncFormatter(short))
    axis.set_minor_formatter(ticker.NullFormatter())


def _line(axes: Axes, series: Series, colour: int, ink: str | None = None) -> None:
    x, y = np.asarray(series.x), np.asarray(series.y, dtype=float)
    if series.style == "links":
        axes.plot(x, y, color="#AAAAAA", linewidth=0.8, zorder=1)
        return
    axes.plot(
        x,
        y,
        label=_tag(series),
        color=ink or COLOURS[colour],
        linestyle={"solid": "-", "dashed": "--", "points": "none", "hollow": "none"}[series.style],
        markerfacecolor="white" if series.style == "hollow" else ink or COLOURS[colour],
        clip_on=len(x) > 1,
        linewidth=1.6,
        marker=_MARKERS[colour],
        markevery=1 if len(x) <= _MOST_MARKERS or series.style == "points" else len(x) // 8,
        markersize=8 if len(x) == 1 else 5.5 if series.style == "points" and len(x) <= 100 else 3.5,
    )
    if series.lower is not None:
        lower, upper = np.asarray(series.lower, dtype=float), np.asarray(series.upper, dtype=float)
        if series.style == "points":
            axes.vlines(x, lower, upper, color=COLOURS[colour])
        else:
            axes.fill_between(x, lower, upper, color=COLOURS[colour], alpha=0.18, linewidth=0)


def _bars(axes: Axes, panel: Panel, sideways: bool, columns: int) -> None:
    names = _categories(panel)
    if not names:
        return
    places, slot = _places(axes, panel, names, sideways, columns)
    stacked, tornado = panel.kind.startswith("stacked"), panel.kind == "tornado"
    # Series side by side need room only where they share a category.
    grouped = not (stacked or tornado) and sum(len(series.x) for series in panel.series) > len(names)
    width = (0.7 if sideways else 0.8) * slot / (len(panel.series) if grouped else 1)
    base = float(panel.reference or 0) if tornado else 0.0
    tops = np.full(len(names), base)
    for position, series in enumerate(panel.series):
        colour = _colour(series)
        if series.style != "solid":
            _line(axes, series, colour, INK)
            continue
        at = [names.index(name) for name in series.x]
        values = np.nan_to_num(np.asarray(series.y, dtype=float) - base)
        centres = places[at] + grouped * (position - (len(panel.series) - 1) / 2) * width
        style: Any = {"color": COLOURS[colour], "hatch": _HATCHES[colour], "edgecolor": "white", "linewidth": 0}
        bars = (axes.barh if sideways else axes.bar)(centres, values, width, tops[at], label=_tag(series), **style)
        if series.lower is not None:
            (axes.hlines if sideways else axes.vlines)(centres, series.lower, series.upper, color=INK, linewidth=1)
        elif panel.kind == "rows":
            axes.bar_label(bars, [_bar_value(value, panel.percent) for value in series.y], padding=3, color=INK)
        tops[at] += stacked * values
    if sideways:
        axes.invert_yaxis()
        axes.use_sticky_edges = not tornado
        axes.margins(x=0.02 if stacked else 0.12 * columns**1.5)
        axes.tick_params(axis="y", length=0)


def _bar_value(value: float | None, percent: bool) -> str:
    if value is None or math.isnan(value):
        return wording.MISSING
    if percent:
        return f"{value:z.1%}"
    return (
        wording.count(value)
        if abs(value) >= 100
        else f"{value:z.2f}"
        if abs(value) >= 0.1
        else f"{round(value, 4):z.2g}"
    )


def _places(axes: Axes, panel: Panel, names: list[Any], sideways: bool, columns: int) -> tuple[Any, float]:
    """Where each category's bar stands, and the room between bars. Numbers and dates keep their spacing."""
    kind = np.asarray(panel.series[0].x).dtype.kind
    if kind in "fiuM" and not sideways:
        places = dates.date2num(names) if kind == "M" else np.array(names, dtype=float)  # type: ignore[no-untyped-call]
        return places, float(np.diff(np.sort(places)).min()) if len(names) > 1 else 1.0
    labels = [
        textwrap.fill(str(name), 48 // columns if sideways else 14, max_lines=3, placeholder="…") for name in names
    ]
    (axes.yaxis if sideways else axes.xaxis).set_ticks(range(len(names)), labels)
    return np.arange(len(names)), 1.0
