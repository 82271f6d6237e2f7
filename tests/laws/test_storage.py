"""Laws 8 and 9: what was stored still works, and nothing changes behind the user's back."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from law_scenarios import KEYS, each_batch, holds_for

import ttikit
from ttikit import InputError, Scenario
from ttikit.analysis.assess.input_draws import Draws
from ttikit.analysis.explore import evaluation
from ttikit.core.parameters.base import plain
from ttikit.models import registry
from ttikit.report import exports
from ttikit.report.pages import dispatch
from ttikit.scenario.uncertainty import variable_fields
from ttikit.web import scenario_values

FROZEN = Path(__file__).parent.parent / "frozen"
# Under each released commit, each sample's figures and its default table's columns, as that release showed them.
SHOWN = {commit: json.loads((FROZEN / f"shown-by-{commit}.json").read_text()) for commit in ("8c52977", "8e5a64d")}
SAMPLES = [(commit, name) for commit, samples in SHOWN.items() for name in samples]


def test_there_is_a_sample_of_every_kind_of_result():
    kinds = {*dispatch._PAGES, *registry.NAMES, "assess"}
    for commit, lacking in (("8c52977", {"fit", "renewal"}), ("8e5a64d", set())):
        assert {ttikit.load(FROZEN / commit / f"{name}.json").model for name in SHOWN[commit]} == kinds - lacking


@pytest.mark.parametrize(("commit", "name"), SAMPLES)
def test_a_stored_result_loads_prints_draws_and_saves(commit, name, tmp_path):
    path, shown = FROZEN / commit / f"{name}.json", SHOWN[commit][name]
    result, stored = ttikit.load(path), json.loads(path.read_text())
    assert repr(result) and result._repr_html_()
    assert set(shown["figures"]) <= set(result.figures)
    # The first release could not give one figure, so it had no default.
    assert commit == "8c52977" or shown["figures"][:1] == list(result.figures[:1])
    assert list(exports.one_table(result, None)) == shown["default_table"]
    endings = ["json", "html", "csv", "xlsx", "parquet", *["svg"] * bool(result.figures), *["toml"] * (name == "fit")]
    for ending in endings:
        result.save(tmp_path / f"again.{ending}")
    assert (tmp_path / "again.html").read_text(encoding="utf-8").count("<img") >= len(shown["figures"])
    again = json.loads((tmp_path / "again.json").read_text())
    assert {key: again[key] for key in stored} == stored
    if result.model in ("assess", "compare"):
        result.save(tmp_path / "brief.html", brief=True)


def made_again(result):
    inputs = result.parameters
    if result.model == "compare":
        return ttikit.compare(*inputs["scenarios"], models=set(result.tables["models"]["model"]), seed=1)
    if result.model == "assess":
        return ttikit.assess(inputs, models=result.tables["models"]["model"], seed=1)
    return ttikit.run(result.model, inputs, seed=1)


@pytest.mark.parametrize(
    "name", [name for name in SHOWN["8e5a64d"] if name.partition("-")[0] in ("assess", "compare", *registry.NAMES)]
)
def test_a_new_result_has_every_name_that_a_stored_one_has(name):
    stored = ttikit.load(FROZEN / "8e5a64d" / f"{name}.json")
    new, shown = made_again(stored), SHOWN["8e5a64d"][name]
    assert set(stored.summary) <= set(new.summary)
    assert next(iter(stored.tables)) == next(iter(new.tables))
    for table in stored.tables:
        assert set(stored.tables[table]) <= set(new.tables[table]), table
    assert set(shown["figures"]) <= set(new.figures)
    assert shown["figures"][0] == new.figures[0]


@pytest.mark.parametrize("saved_by", ["8e5a64d", "this release"])
def test_a_fault_in_a_page_is_not_blamed_on_the_file(saved_by, tmp_path, monkeypatch):
    path = FROZEN / "8e5a64d" / "compare.json"
    if saved_by == "this release":
        ttikit.load(path).save(path := tmp_path / "new.json")
    monkeypatch.setitem(dispatch._PAGES, "compare", lambda _: {}["weeks"])
    with pytest.raises(KeyError, match="fault in ttikit"):
        repr(ttikit.load(path))


def test_an_old_checkpoint_keeps_its_points_and_names_what_has_been_corrected(tmp_path, monkeypatch):
    header, first, _ = (FROZEN / "8e5a64d" / "checkpoint-outlook.jsonl").read_text().splitlines(keepends=True)
    (tmp_path / "half.jsonl").write_text(header + first)
    redone, evaluate = [], evaluation.evaluate_point
    monkeypatch.setattr(evaluation, "evaluate_point", lambda *args: redone.append(args[1]) or evaluate(*args))
    parameters, vary = json.loads(header)["inputs"]["parameters"], {"programme.tracers": [0, 1000]}
    result = ttikit.sweep("assess", vary, parameters, models="renewal", checkpoint=tmp_path / "half.jsonl")
    assert redone == [1]
    assert result.tables["sweep"]["infections"][0] == json.loads(first)["summary"]["infections"]
    (warning,) = (warning for warning in result.warnings if "corrected" in warning)
    assert "infections_averted_by_calls" in warning
    assert "r_tti" not in warning


def test_an_old_checkpoint_with_nothing_corrected_says_nothing_of_it(tmp_path):
    path = shutil.copy(FROZEN / "checkpoint-1.jsonl", tmp_path)
    result = ttikit.sweep("delve", {"compliance": [0.5, 80, 0.9]}, {"test_delay": 1}, checkpoint=path)
    assert not [warning for warning in result.warnings if "corrected" in warning]


def test_a_scenario_fitted_by_the_last_release_keeps_its_draws_through_a_new_fit(cli):
    for name in ("fitted.toml", "fitted-draws.csv"):
        shutil.copy(FROZEN / "8e5a64d" / name, name)
    shutil.copy("fitted.toml", "kept.toml")
    Path("week.toml").write_text("[dashboard]\nrt = [0.5, 0.7]\n")
    assert cli("fit", "week.toml", "--params", "kept.toml", "--output", "fitted.toml").code == 0
    stored = ttikit.load(FROZEN / "8e5a64d" / "assess-fitted.json").summary
    kept, new = (ttikit.assess(name, models="renewal") for name in ("kept.toml", "fitted.toml"))
    assert [kept.summary[end] for end in ("r_low", "r_high")] == pytest.approx([stored["r_low"], stored["r_high"]])
    assert "did not record whether it was measured" in " ".join(repr(kept).split())
    assert new.summary["r_tti"] == pytest.approx(0.35**0.5, abs=1e-3)


def test_the_last_release_s_draws_of_each_key_are_kept():
    stored = ttikit.load(FROZEN / "8e5a64d" / "assess-outlook.json")
    for key, values in Draws(Scenario(**stored.parameters)).values.items():
        assert values == pytest.approx(stored.tables["draws"][key].to_numpy())


def test_a_new_key_in_the_schema_changes_no_other_key_s_draws(monkeypatch):
    scenario = Scenario(programme={"suspect_isolation_days": 3}, simulation={"draws": 40})
    scenario = scenario.replace({"uncertainty": {"pathogen.r0": 0.5, "programme.suspect_isolation_days": 1}})
    before = Draws(scenario).values
    monkeypatch.setitem(variable_fields(Scenario), "pathogen.another", KEYS["pathogen.r0"])
    after = Draws(scenario.replace({"uncertainty.programme.test_uptake": 0.1})).values
    assert all(np.array_equal(values, after[key]) for key, values in before.items())


@each_batch
def test_a_scenario_and_its_provenance_survive_saving_and_the_page(seeds, tmp_path):
    def breaches(scenario, random):
        path = tmp_path / f"saved.{random.choice(['toml', 'yaml', 'json'])}"
        scenario = scenario.replace({"provenance.programme.test_uptake": {"how": "measured", "basis": 'a "survey"'}})
        scenario.save(path)
        copies = {path.suffix: Scenario.load(path)}
        try:
            copies["the page"] = scenario_values.scenario_from(scenario_values.form_for(scenario), {})
        except InputError as error:
            yield f"the page refuses it: {error}"
        for name, copy in copies.items():
            if plain(copy.provenance) != plain(scenario.provenance) or any(
                plain(getattr(copy, part)) != plain(getattr(scenario, part)) for part in ("programme", "pathogen")
            ):
                yield f"{name} changes it"
        if "programme.test_uptake" in plain(scenario.replace({"programme.test_uptake": 0.123}).provenance):
            yield "a changed value keeps its record"

    holds_for(seeds, breaches)
