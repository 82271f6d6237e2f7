"""The Evaluate tab: a period table in, the Canna report out."""

from collections.abc import Iterator

from htmltools import Tag, tags
from shiny import Session, ui

from ttikit.analysis.description import leaves
from ttikit.analysis.runner import run
from ttikit.core.atomic_files import BYTE_ORDER_MARK
from ttikit.core.errors import InputError
from ttikit.models import canna
from ttikit.web import forms, limits
from ttikit.web.forms import Form
from ttikit.web.jobs import Job, Tab, Update, seed_from, show
from ttikit.web.uploads import Uploads

TEMPLATE = """\
period_start,period_end,infections,rt_observed,symptomatic_pcr_cases,asymptomatic_pcr_cases,\
household_contacts,non_household_contacts,contact_days,source
2021-01-04,2021-01-17,12000,1.1,3000,900,6000,2500,4,Made-up example rows: replace them with your own
2021-01-18,2021-01-31,13000,1.0,3400,1000,7000,2900,4,
2021-02-01,2021-02-14,11500,0.9,3100,1000,6400,2700,3.5,
"""


def layout() -> Tag:
    assumptions = [leaf for leaf in leaves(canna.Parameters()) if leaf[0] != "periods"]
    controls = [
        tags.p(
            "What did a running programme achieve? Give a row for each period, with all infections (found or not), "
            "Rt, and the cases and contacts reached. Until you do, this shows the reconstructed England example."
        ),
        ui.download_button(
            "template",
            "Download a template",
            class_="btn-outline-primary btn-sm mb-3",
            aria_label="Download a template",
        ),
        forms.upload("period_table", "Upload a period table", "CSV, Excel, Parquet or another common table."),
        tags.input(type="hidden", name="periods"),
        forms.folded(
            "Assumptions",
            tags.p("A blank keeps the value shown in grey.", class_="hint"),
            *(forms.generated("evaluate", key, field) for key, field, _ in assumptions),
            forms.seed("evaluate"),
        ),
    ]
    actions = [forms.download("evaluate_report", "Report"), forms.download("evaluate_data", "Data")]
    return forms.workspace("evaluate", controls, actions, ["answer", "details"])


def _work(form: Form, job: Job) -> Iterator[Update]:
    table = {"periods": form["periods"]} if form.get("periods") else {}
    parameters = canna.Parameters().replace(forms.read(canna.Parameters(), form) | table)
    limits.check_work(parameters)
    yield {"placeholders": forms.texts(parameters)}
    seed = seed_from(form)
    try:
        result = run("canna", parameters, seed=seed)
    except InputError as error:
        raise (
            InputError(error.reason, "period_table") if table and error.key in (None, "periods") else error
        ) from None
    yield from show("evaluate", result, job)


def start(session: Session, uploads: Uploads) -> None:
    tab = Tab("evaluate", session, uploads, _work)
    tab.on_upload("period_table", lambda names: {"fill": {"periods": names[0]}})
    tab.offer("template", "periods.csv", lambda: BYTE_ORDER_MARK + TEMPLATE, str.encode)
    tab.offer_result("evaluate")
