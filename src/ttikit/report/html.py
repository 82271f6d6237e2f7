"""A page as self-contained HTML."""

import base64
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

from ttikit.core.charts import Chart
from ttikit.core.result import Result
from ttikit.report.layout import Page, Section

if TYPE_CHECKING:
    from jinja2 import Environment

    from ttikit.report.pages.programmes.one_page import Brief


def _image_source(chart: Chart) -> str:
    from ttikit.report.plots import render

    return "data:image/svg+xml;base64," + base64.b64encode(render(chart, "svg")).decode()


@cache
def templates() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("ttikit.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["image_source"] = _image_source
    return environment


def render_page(page: Page, result: Result) -> str:
    return templates().get_template("report.html").render(page=page, result=result)


def render_one_page(brief: "Brief", result: Result) -> str:
    return templates().get_template("one_page.html").render(brief=brief, result=result)


def render_notebook(page: Page, result: Result) -> str:
    """What the terminal shows, for a notebook."""
    return templates().get_template("notebook.html").render(page=page, result=result)


def render_answer(page: Page, result: Result) -> str:
    """A page's title and answer, to go inside another page that has `stylesheet`."""
    return templates().get_template("fragment.html").render(page=page, result=result, sections=())


def render_sections(sections: Sequence[Section]) -> str:
    return templates().get_template("fragment.html").render(page=None, sections=sections)


def stylesheet() -> str:
    return templates().get_template("report.css").render()
