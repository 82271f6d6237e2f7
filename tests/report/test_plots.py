from dataclasses import replace

import matplotlib as mpl
import numpy as np
import pytest

from ttikit.core.charts import Chart, Panel, Series
from ttikit.report.plots import render, titled_figure


@pytest.mark.parametrize("sentences", [1, 30])
def test_a_pictures_caption_takes_nothing_from_the_plot(sentences):
    chart = Chart("name", "Title", [Panel(series=[Series(label=name, x=[1, 2], y=[1, 2]) for name in "ab"])])
    captioned = replace(chart, caption="These values are assumed. " * sentences)
    bare, figure = titled_figure(chart), titled_figure(captioned)
    plot, caption = figure.axes[0].get_window_extent(), figure.texts[-1].get_window_extent()
    assert plot.height == pytest.approx(bare.axes[0].get_window_extent().height, abs=2)
    assert figure.legends[0].get_window_extent().y1 < plot.y0 < plot.y1 < caption.y0


@pytest.mark.parametrize("file_format", ["svg", "png"])
def test_a_users_settings_neither_change_a_chart_nor_are_changed(file_format, tmp_path):
    days = np.arange("2021-03-01", "2021-03-09", dtype="datetime64[D]")
    chart = Chart("name", "Title", [Panel(series=[Series(label=name, x=days, y=np.arange(8)) for name in "ab"])])
    expected = render(chart, file_format)
    settings = tmp_path / "matplotlibrc"
    settings.write_text(
        "text.usetex: True\naxes.facecolor: black\nfont.size: 30\nsavefig.bbox: tight\ntimezone: Pacific/Auckland\n"
    )
    with mpl.rc_context(fname=settings):
        theirs = mpl.rcParams.copy()
        assert render(chart, file_format) == expected
        assert [key for key in theirs if key != "backend" and theirs[key] != mpl.rcParams[key]] == []
