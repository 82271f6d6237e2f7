"""The Explore tab: the scenario in Assess, or any model on its own parameters, swept, solved or run once."""

from collections.abc import Iterator
from typing import Any

from htmltools import Tag, TagList, tags
from pydantic.fields import FieldInfo
from shiny import Session

from ttikit.analysis.assess.outputs import FROM_DRAWS, FROM_SIMULATION
from ttikit.analysis.assess.selection import LEAD, RISK_MODELS
from ttikit.analysis.explore.solver import solve
from ttikit.analysis.explore.subject import default_output, is_numeric, outputs_of
from ttikit.analysis.explore.sweep import sweep
from ttikit.analysis.runner import run
from ttikit.core.errors import InputError
from ttikit.core.parameters.base import BaseParameters, fields_of
from ttikit.core.result import Result
from ttikit.models import registry
from ttikit.scenario.schema import Scenario
from ttikit.web import forms, limits, scenario_values, words
from ttikit.web.forms import Form
from ttikit.web.jobs import Job, Tab, Update, seed_from, show
from ttikit.web.tabs.assess_tab import AssessTab
from ttikit.web.uploads import Uploads

_SCENARIO = "assess"
_MODES = {"sweep": "Vary one or two inputs", "solve": "Find the input that meets a target", "run": "Run it once"}
_FIRST_KEY = "programme.tracing_coverage"
_FIRST_OUTPUTS = ("r_tti", "p_control", "p_r_below_1", "infections", "averted")
# A simulated search waits this long, in case the visitor is still typing.
_SETTLING_SECONDS = 0.4


def layout() -> Tag:
    models = {_SCENARIO: "The scenario in Assess"} | {name: registry.get(name).title for name in registry.NAMES}
    controls = [
        forms.control("explore", "model", "What to explore", value=_SCENARIO, options=models),
        # The browser swaps in the template of the chosen model.
        tags.div(class_="model-form"),
        *(tags.template(_model_form(name), data_model=name) for name in models),
        forms.folded(
            "Your files",
            forms.upload("explore_files", "Upload data", "Then type its name as a parameter's value.", True),
        ),
        forms.folded("Simulation", forms.seed("explore")),
    ]
    actions = [forms.download("explore_report", "Report"), forms.download("explore_data", "Data")]
    return forms.workspace("explore", controls, actions, ["answer", "details"])


def _fields(model: str) -> dict[str, FieldInfo]:
    fields = fields_of(Scenario if model == _SCENARIO else registry.get(model).parameters)
    left_out = ("format_version", "name", *["costs."] * (model != _SCENARIO))
    return {key: field for key, field in fields.items() if not key.startswith(left_out)}


def _variable(model: str) -> dict[str, FieldInfo]:
    return {
        k: field for k, field in _fields(model).items() if is_numeric(field) and k.split(".")[-1] not in limits.WORK
    }


def _model_form(model: str) -> TagList:
    own = model != _SCENARIO
    keys = {key: words.label(key, field) for key, field in _variable(model).items()}
    outputs = {name: output.label + " (%)" * (output.kind == "share") for name, output in outputs_of(model).items()}
    outputs = outputs if own else {name: outputs[name] for name in _FIRST_OUTPUTS} | outputs
    modes = {mode: text for mode, text in _MODES.items() if own or mode != "run"}
    first = {"steps_1": "11", "steps_2": "11", "of": default_output(model)}
    first |= {"mode": "run"} if own else {"key_1": _FIRST_KEY, "unknown": _FIRST_KEY, "from_1": "0", "to_1": "100"}

    def control(key: str, label: str, options: dict[str, str] | None = None) -> Tag:
        return forms.control("explore", key, label, value=first.get(key, ""), options=options)

    def axis(number: int, label: str, none: str) -> Tag:
        ends = [control(f"{part}_{number}", part.capitalize()) for part in ("from", "to", "steps")]
        return tags.div(
            control(f"key_{number}", label, {"": none, **keys}),
            tags.div(*ends, class_="in-a-row", data_needs=f"key_{number}"),
            role="group",
            aria_label=f"Input {number}",
        )

    return TagList(
        tags.p(registry.get(model).question if own else "Everything else stays as it is there.", class_="hint"),
        control("mode", "What to do", modes),
        tags.div(axis(1, "Input to vary", "Choose…"), axis(2, "Second input", "None"), data_modes="sweep"),
        tags.div(control("unknown", "Input to find", {"": "Choose…", **keys}), data_modes="solve"),
        tags.div(control("of", "Output", outputs), data_modes="sweep solve"),
        tags.div(
            forms.control("explore", "target", "Target", "For a chance or a share, a percentage.", "1"),
            forms.folded(
                "Where to search", tags.div(control("low", "Lowest"), control("high", "Highest"), class_="in-a-row")
            ),
            data_modes="solve",
        ),
        *(_parameters(model) if own else ()),
    )


def _parameters(model: str) -> Iterator[Tag]:
    for group, presets in registry.get(model).parameters._presets.items():
        options = {"": "Default", **{name: name for name in presets}}
        yield forms.control("explore", f"preset:{group}", f"Preset: {group}", options=options)
    yield forms.folded(
        "Parameters",
        tags.p("A blank keeps the value shown in grey.", class_="hint"),
        *(forms.generated("explore", key, field) for key, field in _fields(model).items()),
    )


def _number(form: Form, name: str, percent: bool = False) -> float:
    return forms.number(form.get(name, ""), name) / (100 if percent else 1)


def _chosen_key(model: str, form: Form, name: str) -> tuple[str, FieldInfo]:
    variable = _variable(model)
    if form.get(name) not in variable:
        raise InputError("Choose an input.", name)
    return form[name], variable[form[name]]


def _range(form: Form, field: FieldInfo, *ends: str) -> tuple[float, float]:
    low, high = (forms.number(form.get(end, ""), end, field) for end in ends)
    if high <= low:
        raise InputError("Must be above the other end.", ends[1])
    return low, high


def _axes(model: str, form: Form) -> dict[str, str]:
    axes, points = {}, 1.0
    for number in (1, 2) if form.get("key_2") else (1,):
        key, field = _chosen_key(model, form, f"key_{number}")
        if key in axes:
            raise InputError("Choose a different input from the first.", f"key_{number}")
        (low, high), steps = _range(form, field, f"from_{number}", f"to_{number}"), _number(form, f"steps_{number}")
        points *= steps
        if steps < 2 or steps % 1 or points > limits.SWEEP_POINTS:
            raise InputError(f"Give 2 or more, for up to {limits.SWEEP_POINTS:,} points in all.", f"steps_{number}")
        axes[key] = f"{low}:{high}:{int(steps)}"
    return axes


def _answer(model: str, parameters: BaseParameters, form: Form, **more: Any) -> Result:
    seed, output = seed_from(form), form.get("of", "")
    if form.get("mode") == "solve":
        key, field = _chosen_key(model, form, "unknown")
        percent = output in outputs_of(model) and outputs_of(model)[output].kind == "share"
        between = _range(form, field, "low", "high") if form.get("low") or form.get("high") else None
        target = {output: _number(form, "target", percent)}
        return solve(model, key, target, parameters, between=between, seed=seed, **more)
    if form.get("mode") == "sweep" or model == _SCENARIO:
        return sweep(model, _axes(model, form), parameters, of=output, seed=seed, **more)
    return run(model, parameters, seed=seed)


def _of_model(model: str, form: Form, job: Job) -> Iterator[Update]:
    presets = (name for key, name in form.items() if key.startswith("preset:") and name)
    preset = registry.get(model).parameters.preset(*presets)
    parameters = preset.replace(forms.read(preset, form))
    limits.check_work(parameters)
    yield {"placeholders": forms.texts(parameters), "hidden": []}
    yield from show("explore", _answer(model, parameters, form), job)


def _of_scenario(scenario: Scenario, form: Form, job: Job) -> Iterator[Update]:
    """Only the model and the draws that the output needs are run."""
    yield {"hidden": scenario_values.idle_keys(scenario), "status": f"Exploring “{scenario.name}”…"}
    simulated, drawn = form.get("of") in FROM_SIMULATION, form.get("of") in FROM_DRAWS
    if drawn and not scenario.uncertainty:
        raise InputError("This needs some uncertainty. In Assess, fill in “How sure the inputs are”.", "of")
    job.check(_SETTLING_SECONDS * (simulated or drawn))
    start = scenario if drawn else scenario.replace({"uncertainty": None})
    yield from show("explore", _answer(_SCENARIO, start, form, models=RISK_MODELS[0] if simulated else LEAD), job)


def start(session: Session, uploads: Uploads, source: AssessTab) -> None:
    def work(form: Form, job: Job) -> Iterator[Update]:
        if form.get("model") != _SCENARIO:
            return _of_model(form.get("model", ""), form, job)
        try:
            return _of_scenario(source.scenario(source.tab.form), form, job)
        except InputError as error:
            raise InputError(f"Mend the scenario in Assess first. {error}") from None

    tab = Tab("explore", session, uploads, work, sharing=source.tab)
    tab.on_upload("explore_files", lambda _: {"fill": {}})
    tab.offer_result("explore")
