"""The page, and the server that offers it."""

import socket
import webbrowser
from collections.abc import Callable
from pathlib import Path

import uvicorn
from htmltools import Tag, tags
from shiny import App, Inputs, Outputs, Session, ui
from starlette.applications import Starlette
from starlette.routing import Mount

from ttikit.core.errors import InputError
from ttikit.report.html import stylesheet
from ttikit.web import limits, uploads
from ttikit.web.guards import LOOPBACK, guarded
from ttikit.web.tabs import assess_tab, compare_tab, evaluate_tab, explore_tab, fit_tab

_LARGEST_MESSAGE = 2_000_000


def _page() -> Tag:
    return ui.page_fluid(
        ui.head_content(
            tags.link(rel="icon", href="data:,"),
            tags.style(ui.HTML(stylesheet())),
            tags.link(rel="stylesheet", href="static/page.css"),
            tags.script(src="static/page.js", type="module"),
        ),
        tags.header(tags.h1("ttikit"), tags.p("What does testing, tracing and isolation stop, and what does it take?")),
        tags.main(
            ui.navset_underline(
                ui.nav_panel("Assess", assess_tab.layout()),
                ui.nav_panel("Compare", compare_tab.layout()),
                ui.nav_panel("Explore", explore_tab.layout()),
                ui.nav_panel("Fit", fit_tab.layout()),
                ui.nav_panel("Evaluate", evaluate_tab.layout()),
            ),
            data_upload_bytes=limits.UPLOAD_BYTES,
            data_upload_files=limits.UPLOAD_FILES,
        ),
        tags.footer(limits.STATEMENT, class_="hint"),
        title="ttikit",
        lang="en",
    )


def _app() -> Starlette:
    visitors: set[uploads.Uploads] = set()

    def visitor(inputs: Inputs, outputs: Outputs, session: Session) -> None:
        own = uploads.Uploads(session, visitors)
        assess = assess_tab.AssessTab(session, own)
        compare_tab.CompareTab(session, own, assess)
        explore_tab.start(session, own, assess)
        fit_tab.start(session, own, assess)
        evaluate_tab.start(session, own)

    page = App(_page(), visitor, static_assets={"/static": Path(__file__).with_name("static")})
    page.sanitize_errors = True
    return Starlette(routes=[uploads.route(visitors), Mount("/", page)])


def serve(host: str, port: int, open_browser: bool, tell: Callable[[str], None]) -> None:
    """Run until interrupted. Port 0 takes any free one."""
    from ttikit.report import plots  # noqa: F401 (loaded now, so that the first answer is quick)

    app = _app()
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        raise InputError(f"cannot listen on {host}, port {port}: {error}. Try another --port.") from None
    address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
    tell(f"ttikit is at {address} (Ctrl-C stops it)")
    if host not in LOOPBACK:
        tell("Warning: anyone who can reach this address can use the page; it has no sign-in.")
    if open_browser:
        webbrowser.open(address)
    config = uvicorn.Config(guarded(app, host in LOOPBACK), log_level="warning", ws_max_size=_LARGEST_MESSAGE)
    uvicorn.Server(config).run([listener])
