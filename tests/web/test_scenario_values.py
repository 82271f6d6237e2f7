import pytest

import ttikit
from ttikit.core.parameters.base import fields_of, plain, value_at
from ttikit.scenario.starting_scenarios import starting_scenario
from ttikit.web import scenario_form, scenario_values, words


@pytest.mark.parametrize("pathogen", words.PATHOGENS)
def test_each_starting_scenario_is_within_the_limits_and_survives_its_form(pathogen):
    start = starting_scenario(pathogen)
    assert plain(scenario_values.scenario_from(scenario_values.form_for(start), {})) == plain(start)


def test_every_key_has_a_control():
    form = "".join(map(str, scenario_form.controls(scenario_values.starting_forms())))
    absent = {key for key in fields_of(ttikit.Scenario) if f'name="{key}"' not in form}
    assert absent == {"format_version", "name", "uncertainty"}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"programme.trace_on": "never"},
        {"programme.contact_policy": "daily-testing"},
        {"population.closed_setting": True, "pathogen.asymptomatic_share": 0},
    ],
)
def test_no_hidden_key_changes_the_answer(changes):
    start = ttikit.Scenario().replace(changes)
    expected = ttikit.run("renewal", start).summary
    for key in scenario_values.idle_keys(start):
        now = value_at(start, key)
        if isinstance(now, bool | float | None):
            changed = start.replace({key: (not now) if isinstance(now, bool) else now / 2 if now else 1})
            summary = ttikit.run("renewal", changed).summary
            for output in ("r_effective", "tests", "quarantine_person_days"):
                assert summary[output] == pytest.approx(expected[output]), key


def test_messages_name_keys_as_the_form_does_and_leave_users_text_alone():
    said = words.without_keys("population.size and immune_share, in 'test_uptake' of size.csv")
    assert said == "“Population” and “People already immune”, in 'test_uptake' of size.csv"
