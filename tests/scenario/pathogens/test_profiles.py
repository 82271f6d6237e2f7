import numpy as np
import pytest
from scipy import stats

import ttikit
from ttikit.scenario.pathogen import Pathogen
from ttikit.scenario.pathogens.presets import PATHOGENS
from ttikit.scenario.starting_scenarios import starting_scenario

FITTED = [name for name in PATHOGENS if Pathogen(preset=name).onset_to_transmission is None]


def fitted(preset, share, interval, shape=None):
    return Pathogen(
        preset=preset, presymptomatic_share=share, generation_interval_mean=interval, transmission_shape=shape
    )


def figures(pathogen):
    return pathogen.timing.presymptomatic_share, pathogen.timing.generation_interval_mean


@pytest.mark.parametrize(
    ("preset", "start", "end"),
    [
        ("sars", (0.25, 8.4), (0.45, 8.4)),  # The gamma stops existing.
        ("sars", (0, 8.4), (0.02, 8.4)),
        ("sars", (0, 4.79), (0.02, 4.79)),  # A spike.
        ("sars-cov-2", (0.3, 5.6), (0.3, 6)),  # Past the mean incubation period, in both directions.
        ("measles", (0.7, 12.5), (0.7, 13)),
        ("measles", (0.5, 12.9), (0.7, 12.9)),  # Past 0.594, on both sides of it.
        ("measles", (0.5, 12.6), (0.7, 12.6)),
        ("measles", (0.98, 11.7), (1, 11.7)),
    ],
)
def test_the_largest_step_shrinks_when_divided(preset, start, end):
    def quantiles(way):
        pair = np.add(start, way * np.subtract(end, start)).tolist()
        pathogen = fitted(preset, *pair)
        assert figures(pathogen) == pytest.approx(pair, abs=1e-5)
        return pathogen.profile.distribution.quantile((np.arange(4000) + 0.5) / 4000)

    ways, steps = (0, 1), []
    for _ in range(4):
        ways = np.linspace(*ways, 5)
        # How far transmission moves on average, in days: the area between the two cdfs.
        sizes = np.abs(np.diff([quantiles(way) for way in ways], axis=0)).mean(axis=1)
        steps.append(sizes.max())
        ways = ways[sizes.argmax() :][:2]
    # Divided by 64, a jump stays whole and a square root, as at a share of 0, falls to an eighth.
    assert steps[-1] < steps[0] / 4


@pytest.mark.parametrize(
    ("preset", "share", "interval"), [("sars", 0.39, 8.4), ("measles", 0.7, 10.5), ("measles", 0.58, 12.9)]
)
def test_a_wide_gamma_gives_way_to_a_narrower_profile(preset, share, interval):
    usual = fitted(preset, share, interval, shape=2).profile.distribution
    assert fitted(preset, share, interval).profile.distribution.sd < 0.75 * usual.sd


@pytest.mark.parametrize("factor", [0.8, 1, 1.2])
@pytest.mark.parametrize("name", [*FITTED, "sars-cov-2-omicron"])
def test_presets_keep_their_gamma(name, factor):
    share, interval = figures(Pathogen(preset=name))
    pathogen = Pathogen(preset=name, generation_interval_mean=interval * factor)
    profile = pathogen.profile
    assert (profile.family, profile.shape) == ("gamma", pathogen.transmission_shape or 2)
    gamma = stats.gamma(profile.shape, profile.shift or 0, profile.scale)
    periods = pathogen.incubation.distribution.quantile((np.arange(4000) + 0.5) / 4000)
    assert 1 - np.mean(gamma.sf(0) / gamma.sf(-periods)) == pytest.approx(share, abs=1e-3)
    assert pathogen.timing.generation_interval_mean == pytest.approx(interval * factor)


def test_the_starting_scenario_for_mpox_keeps_its_gamma():
    pathogen = starting_scenario("mpox-2022").pathogen
    assert pathogen.profile == pathogen.replace({"transmission_shape": 2}).profile


@pytest.mark.parametrize(("preset", "share", "interval"), [("sars", 0, 100), ("sars", 0, 150), ("sars", 0.02, 50)])
def test_pairs_that_only_a_gamma_gives_still_load(preset, share, interval):
    assert figures(fitted(preset, share, interval)) == pytest.approx((share, interval), abs=1e-3)


@pytest.mark.parametrize(("preset", "shares"), [("sars", (0.35, 0.4, 0.45)), ("mpox-2022", (0.55, 0.555, 0.56))])
def test_r_does_not_jump_where_the_gamma_ends(preset, shares):
    scenario = starting_scenario(preset).replace({"uncertainty": "none"})
    runs = [ttikit.run("renewal", scenario.replace({"pathogen.presymptomatic_share": share})) for share in shares]
    assert np.ptp([run.summary["averted"] for run in runs]) < 0.03
