"""What a comparison found, in sentences. They say what is clear and what is dominated, and leave the choice open."""

from collections.abc import Iterator
from typing import Any

from ttikit.analysis.assess.comparison.likeness import unlike_keys
from ttikit.analysis.assess.comparison.paired_draws import LEAST_CLEAR
from ttikit.core import wording
from ttikit.report.pages.programmes.clusters import OVERALL_RISK
from ttikit.report.pages.programmes.options import Options, Row
from ttikit.scenario.labels import label_of
from ttikit.scenario.provenance import lacks_r, record_of_r, standing_of_r

_LIKELY = 0.9
# A burden must change by this factor to be worth a sentence.
_MARKED = 1.3


def _extremes(options: Options, key: str, what: str, say: Any) -> str:
    low, high = (pick(options.rows, key=lambda row: row[key]) for pick in (min, max))
    if say(low[key]) == say(high[key]):
        return f"{what} is {say(low[key])} under every option."
    return f"{what} runs from {say(low[key])} ({low['scenario']}) to {say(high[key])} ({high['scenario']})."


def _quoted(names: list[str]) -> str:
    return wording.listing([f"“{name}”" for name in names])


def lead(options: Options) -> Iterator[str]:
    for name, inputs in zip(options.names, options.inputs, strict=True):
        if caution := record_of_r(inputs).get("caution"):
            yield f"Treat “{name}” with care. {caution}"
            break
    if not options.all_alike:
        yield _on_likeness(options)
    if options.few_cases:
        if options.large_at:
            chance = f"The chance of a large outbreak ({options.large_at:,.0f} cases or more)"
            yield _extremes(options, options.risk_key, chance, wording.percent)
        yield _extremes(options, "cluster_final_size", "A typical outbreak's size", wording.people)
        if not options.large_at:
            yield "The chances of a large outbreak cannot be compared, since each option has its own size for one."
        yield from [f"R is {assumed}."] if (assumed := _assumed(options)) else ()
        yield from how_sure(options)
        return
    prevented, r = list(_prevented(options)), f"R, which is {assumed}," if (assumed := _assumed(options)) else "R"
    yield from prevented if options.r_is_alike else ()
    yield f"{_extremes(options, 'r_tti', r, wording.decimal)} {_below_one(options)}".strip()
    yield from () if options.r_is_alike else prevented
    if all(row.get("tests") is not None for row in options.rows):
        yield from list(_as_good_for_less(options)) or [_burdens(options)]
    yield from how_sure(options)
    if options.dominated:
        yield _on_dominated(options)


def _on_dominated(options: Options) -> str:
    if options.for_brief:
        better = wording.listing([f"“{by}” rather than “{name}”" for name, by in options.dominated.items()])
        return f"Another option does as well or better on everything: {better}."
    names = wording.listing([f"{name} (by {by})" for name, by in options.dominated.items()])
    return f"Dominated, as another option does as well or better on everything: {names}."


def _on_likeness(options: Options) -> str:
    keys = [key for inputs in options.inputs for key in unlike_keys(options.inputs[0], inputs)]
    labels = [label_of(key, start=False) for key in dict.fromkeys(keys)]
    what = "the pathogen" if "pathogen.preset" in keys else wording.listing(labels[:3] + ["more"] * (len(labels) > 3))
    return (
        f"These describe different epidemics, since they differ in {what}. They stand side by side, and a difference "
        "between two such is not the effect of a programme."
    )


def _assumed(options: Options) -> str:
    names = [name for name in options.names if standing_of_r(options.inputs_of(name)) != "measured"]
    where = "here" if names == options.names else f"for {_quoted(names)}"
    return f"assumed and not measured {where}" if names else ""


def _below_one(options: Options) -> str:
    if any(map(lacks_r, options.inputs)):
        return ""
    chances = {
        row["scenario"]: float(row["r_tti"] < 1) if row.get("p_r_below_1") is None else row["p_r_below_1"]
        for row in options.rows
    }
    likely = [name for name, chance in chances.items() if chance >= _LIKELY]
    if len(likely) == len(chances):
        return "All bring it below 1."
    said = [f"It is below 1 with {_quoted(likely)}."] * bool(likely)
    if toss := [
        f"“{name}” ({wording.percent(chance)})" for name, chance in chances.items() if 1 - _LIKELY < chance < _LIKELY
    ]:
        said.append(f"There is some chance that it is below 1 with {wording.listing(toss)}.")
    return " ".join(said) or ("None is likely to bring it below 1." if options.pairs else "None brings it below 1.")


def _burdens(options: Options) -> str:
    days = _extremes(options, "quarantine_person_days", "The number in isolation or quarantine", wording.count)
    return f"{days} {_extremes(options, 'tests', 'The number of tests a day', wording.count)}"


def _against_first(options: Options) -> list[Row]:
    return [pair for pair in options.pairs if pair["against"] == options.names[0]]


def _as_good_for_less(options: Options) -> Iterator[str]:
    """Options whose R is not clearly worse than the first's, and that lose far fewer days."""
    first, parts = options.rows[0], []
    worse = {pair["scenario"] for pair in _against_first(options) if pair["clear"] and pair["r_difference"] > 0}
    worse |= {name for name in options.names if not options.alike(first["scenario"], name)}
    for row in options.rows[1:] if options.pairs and first["quarantine_person_days"] and first["tests"] else ():
        days, tests = (row[key] / first[key] for key in ("quarantine_person_days", "tests"))
        if row["scenario"] not in worse and row["r_tti"] < first["r_tti"] + 2 * LEAST_CLEAR and days < 1 / _MARKED:
            more = f", but {float(f'{tests:.2g}'):g} times the tests" * (tests > _MARKED)
            parts.append(f"“{row['scenario']}” ({wording.percent(days)} of the days{more})")
    if parts:
        yield f"As good as “{first['scenario']}”, with fewer days lost: {wording.listing(parts[:3])}."


def _prevented(options: Options) -> Iterator[str]:
    """Capacity may leave today's R alone, and still matter in the weeks ahead."""
    rows = [row for row in options.table("differences") if row["output"] == "infections"]
    rows = [row for row in rows if options.alike(options.names[0], row["scenario"])]
    if not 0 < len(rows) <= 3 or len({inputs["simulation"]["weeks"] for inputs in options.inputs}) > 1:
        return
    parts = []
    for row in rows:
        sign, ends = -1 if row["difference"] <= 0 else 1, [row.get(f"uncertainty_{end}") for end in ("lower", "upper")]
        interval = (
            "" if None in ends else f" ({' to '.join(map(wording.people, sorted(sign * (end or 0) for end in ends)))})"
        )
        effect = f"{'prevents' if sign < 0 else 'adds'} {wording.people(abs(row['difference']))}"
        parts.append(f"“{row['scenario']}” {effect}{interval}")
    weeks = wording.plural(options.inputs[0]["simulation"]["weeks"], "week")
    yield f"Of {wording.people(options.rows[0]['infections'])} infections in {weeks}, {wording.listing(parts)}."


def _preset(options: Options, name: str) -> str:
    return str(options.inputs_of(name)["pathogen"]["preset"])


def how_sure(options: Options) -> Iterator[str]:
    pairs = _against_first(options)
    if options.few_cases and options.risk_key == OVERALL_RISK:
        yield "The chance of a large outbreak allows for uncertain inputs. The ranges of the rest show chance alone."
    elif options.few_cases:
        yield "These are simulated at the inputs as given, so their ranges show chance alone."
    elif not pairs:
        yield "The inputs were taken as exact, so no difference can be called clear."
    elif options.r_is_alike and options.all_alike:
        yield f"No option changes today's R by more than {LEAST_CLEAR:g}."
    elif pairs := [pair for pair in pairs if _preset(options, pair["scenario"]) == _preset(options, pair["against"])]:
        groups = {
            "clearly lower": [pair["scenario"] for pair in pairs if pair["clear"] and pair["r_difference"] < 0],
            "clearly higher": [pair["scenario"] for pair in pairs if pair["clear"] and pair["r_difference"] > 0],
            "not clearly different": [pair["scenario"] for pair in pairs if not pair["clear"]],
        }
        said = "; ".join(f"{how} with {_quoted(names)}" for how, names in groups.items() if names)
        yield f"Against “{options.names[0]}”, and allowing for uncertainty in the inputs, R is {said}."
