import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ttikit import InputError, Scenario
from ttikit.scenario.pathogen import Pathogen
from ttikit.scenario.pathogens.daily_timing import daily_timing
from ttikit.scenario.pathogens.presets import PATHOGENS


def simulate(pathogen, cases=200_000):
    """Incubation periods and onset-to-transmission times, redrawn literally."""
    generator = np.random.default_rng(1)
    incubation = pathogen.incubation.distribution.quantile(generator.random(cases))
    offsets = np.full(cases, -np.inf)
    while (early := offsets < -incubation).any():
        offsets[early] = pathogen.profile.distribution.quantile(generator.random(early.sum()))
    return incubation, offsets


@pytest.mark.parametrize("name", PATHOGENS)
def test_timing_matches_literal_redrawing(name):
    pathogen = Pathogen(preset=name)
    timing, (incubation, offsets) = pathogen.timing, simulate(pathogen)
    days = np.array([-2, 0, 1, 4.5])
    assert timing.after_onset(days) == pytest.approx((offsets[:, None] >= days).mean(axis=0), abs=0.004)
    assert timing.after_infection(3) == pytest.approx((incubation + offsets >= 3).mean(), abs=0.004)
    assert timing.generation_interval_mean == pytest.approx((incubation + offsets).mean(), rel=0.006)


@pytest.mark.parametrize("name", PATHOGENS)
def test_an_onset_quantile_is_the_first_time_of_the_grid_that_reaches_its_level(name):
    timing = Pathogen(preset=name).timing
    reached = 1 - timing.after_onset(timing._days[:-1])
    levels = [0, *np.linspace(0.001, 0.999, 40), *reached[39:42], 1]
    assert list(map(timing.onset_quantile, levels)) == timing._days[np.searchsorted(reached, levels)].tolist()


@pytest.mark.parametrize(
    ("name", "share", "interval"),
    [("sars", 0.05, 8.4), ("influenza-2009", 0.2, 2.82), ("ebola", 0, 14.2), ("mpox-2022", 0.2, 8.41)],
)
def test_presets_give_what_their_sources_report(name, share, interval):
    timing = Pathogen(preset=name).timing
    assert (timing.presymptomatic_share, timing.generation_interval_mean) == pytest.approx((share, interval), abs=2e-3)


def test_explicit_profiles():
    original, omicron = Pathogen(), Pathogen(preset="sars-cov-2-omicron").timing
    assert original.profile.distribution.cdf(0) == pytest.approx(0.44, abs=0.005)
    assert original.timing.presymptomatic_share == pytest.approx(0.41, abs=0.005)
    assert omicron.generation_interval_mean == pytest.approx(3, abs=0.01)
    assert omicron.presymptomatic_share > 2 / 3


@pytest.mark.parametrize("name", PATHOGENS)
def test_whole_days_keep_the_share_and_the_interval(name):
    timing = Pathogen(preset=name).timing
    daily = daily_timing(timing)
    assert daily.profile[: daily.onset_day].sum() == pytest.approx(timing.presymptomatic_share, abs=1e-6)
    assert daily.generation @ np.arange(len(daily.generation)) == pytest.approx(
        timing.generation_interval_mean, abs=0.05
    )


@given(st.floats(0.01, 0.5), st.floats(6, 7.5))
def test_the_fit_round_trips(share, interval):
    timing = Pathogen(presymptomatic_share=share, generation_interval_mean=interval).timing
    assert (timing.presymptomatic_share, timing.generation_interval_mean) == pytest.approx((share, interval), abs=1e-4)


@pytest.mark.parametrize(
    ("preset", "share", "interval"),
    [("measles", 0.5, 11.7), ("measles", 0.9, 14), ("measles", 1, 11.7), ("sars-cov-2", 0.4, 5), ("ebola", 0.05, 9)],
)
def test_a_pair_that_the_usual_shape_cannot_give_gets_another(preset, share, interval):
    timing = Pathogen(preset=preset, presymptomatic_share=share, generation_interval_mean=interval).timing
    assert (timing.presymptomatic_share, timing.generation_interval_mean) == pytest.approx((share, interval), abs=1e-3)


@pytest.mark.parametrize(("share", "interval"), [(0, 4), (0.05, 3), (0.9, 1), (1, 7)])
def test_an_impossible_pair_is_refused_with_the_nearest_that_works(share, interval):
    with pytest.raises(InputError, match="no profile gives") as refused:
        Pathogen(presymptomatic_share=share, generation_interval_mean=interval)
    nearest = float(re.search(r"generation_interval_mean = (\d+(\.\d)?)", str(refused.value))[1])
    assert Pathogen(presymptomatic_share=share, generation_interval_mean=nearest).timing


def test_changing_the_preset_changes_all_but_what_was_given(tmp_path):
    path = tmp_path / "s.toml"
    Scenario(pathogen={"r0": 3}).save(path)
    path.write_text(path.read_text().replace('preset = "sars-cov-2"', 'preset = "ebola"'))
    for scenario in (Scenario.load(path), Scenario(pathogen={"r0": 3}).replace({"pathogen.preset": "ebola"})):
        assert (scenario.pathogen.r0, scenario.pathogen.dispersion, scenario.pathogen.timing.presymptomatic_share) == (
            3,
            0.37,
            0,
        )
