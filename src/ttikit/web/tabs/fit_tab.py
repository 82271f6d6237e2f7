"""The Fit tab: a dashboard or line lists in, a scenario out."""

from collections.abc import Iterator
from pathlib import Path

from htmltools import Tag
from shiny import Session

from ttikit.analysis.assess.selection import as_scenario
from ttikit.analysis.fit.runner import fit
from ttikit.analysis.fit.scenario_file import remarks_on
from ttikit.core.result import Result
from ttikit.scenario.file_text import scenario_text
from ttikit.web import forms
from ttikit.web.forms import Form
from ttikit.web.jobs import Job, Tab, Update, show
from ttikit.web.scenario_form import PRESET
from ttikit.web.tabs import fit_form
from ttikit.web.tabs.assess_tab import AssessTab
from ttikit.web.uploads import Uploads

# A fit waits this long, in case the visitor is still typing.
_SETTLING_SECONDS = 0.6
_INVITATION = (
    "Type the figures from your dashboard, or upload line lists and pick their columns. "
    "ttikit builds the scenario that gives them back, and says what it had to assume."
)


def layout() -> Tag:
    actions = [
        forms.needing_result(forms.button("use_fit", "Use in Assess", primary=True)),
        forms.download("fit_report", "Report"),
        forms.download("fit_scenario", "Scenario"),
        forms.download("fit_data", "Data"),
    ]
    return forms.workspace("fit", fit_form.controls(), actions, ["answer", "details"])


def _work(form: Form, job: Job) -> Iterator[Update]:
    if not (config := fit_form.config_from(form)):
        yield {"waiting": _INVITATION}
        return
    job.check(_SETTLING_SECONDS)
    yield {"status": "Fitting…"}
    yield from show("fit", fit(config, pathogen=form.get("pathogen") or None), job)


def _as_toml(result: Result) -> str:
    """The draws stay inside, so that it is one file."""
    return scenario_text(as_scenario(result), Path("scenario.toml"), remarks_on(result))


def start(session: Session, uploads: Uploads, assess: AssessTab) -> None:
    tab = Tab("fit", session, uploads, _work)

    def columns(_: list[str]) -> Update:
        """A file at a time, so that only one table is in memory."""
        return {"columns": [each for name in tab.uploads for each in fit_form.columns_of([name])], "fill": {}}

    for control in ("case_files", "link_file"):
        tab.on_upload(control, columns)

    def use(_: Form) -> None:
        assess.open(as_scenario(tab.result("fit")), {PRESET: tab.form.get("pathogen", "")})

    tab.on_press("use_fit", use)
    tab.offer_result("fit")
    tab.offer("fit_scenario", "fitted-scenario.toml", lambda: tab.result("fit"), _as_toml)
