"""What an analysis varies: one model, or a whole scenario through `assess`."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self, get_origin

from pydantic.fields import FieldInfo

from ttikit.analysis.assess.assessment import assessment
from ttikit.analysis.assess.outputs import FROM_DRAWS, FROM_SIMULATED_DRAWS, FROM_SIMULATION, OUTPUTS
from ttikit.analysis.assess.selection import LEAD, RISK_MODELS, chosen_models, forward_of
from ttikit.analysis.description import leaves
from ttikit.analysis.runner import ParameterSource, evaluate, gather
from ttikit.core.distributions.delay import Delay
from ttikit.core.errors import InputError, attempted, suggest
from ttikit.core.parameters.base import BaseParameters, ModelParameters, fields_of, plain, value_at
from ttikit.core.parameters.fields import types_of, unit_of
from ttikit.core.result import Result
from ttikit.core.simulation.threads import seed_or_new, thread_count
from ttikit.inputs.surveys.members import survey_files
from ttikit.inputs.surveys.source import SurveyFile
from ttikit.models import registry
from ttikit.models.interface import Output
from ttikit.models.renewal.front import BATCH_SIZE, Estimate, estimate_each, simulated_keys
from ttikit.reading import files, overwrite_guard
from ttikit.reading.choices import TableFile
from ttikit.reading.reader import split_sheet
from ttikit.scenario.schema import Scenario
from ttikit.scenario.uncertainty import MARGIN_FIELD

R_OUTPUTS = ("r_tti", "r_effective", "r_tracing")
PRESET = "preset"
# What stops one point, and not the rest. Bad input is among them.
FAILURES = (ArithmeticError, MemoryError, ValueError)


@dataclass(frozen=True)
class Subject:
    """Every point runs on the same seed, so differences between points are not luck."""

    model: str
    parameters: BaseParameters
    models: tuple[str, ...] | None
    seed: int
    threads: int | None
    median_of_all: bool = False
    draws: bool = True
    risk_only: bool = False

    @classmethod
    def of(
        cls,
        model: str,
        source: ParameterSource,
        presets: Iterable[str],
        models: Iterable[str] | str | None,
        seed: int | None,
        threads: int | None,
    ) -> Self:
        parameters = gather(model, source, presets)
        if models is not None and model != "assess":
            raise InputError("applies only to assess.", "models")
        thread_count(threads)
        chosen = tuple(chosen_models(models)) if model == "assess" else None
        return cls(model, parameters, chosen, seed_or_new(seed), threads)

    def with_seed(self, seed: int) -> Self:
        return replace(self, seed=seed)

    def needing_only(self, output: str) -> Self:
        """Without the models that `output` does not depend on."""
        givers = RISK_MODELS if output in FROM_SIMULATION else (LEAD,)
        needed = [name for name in givers if name in (self.models or ())]
        drawn = output in FROM_DRAWS or output in FROM_SIMULATED_DRAWS
        if drawn and isinstance(self.parameters, Scenario) and not self.parameters.uncertainty:
            raise InputError(f"{output} needs an [uncertainty] table in the scenario.")
        if output in FROM_SIMULATED_DRAWS:
            both = tuple(name for name in self.models or () if name in (LEAD, "outbreak"))
            return replace(self, models=both or self.models, risk_only=True)
        return (
            replace(self, models=tuple(needed[:1]), draws=output in FROM_DRAWS, risk_only=givers == RISK_MODELS)
            if needed
            else self
        )

    def changed(self, changes: Mapping[str, Any]) -> BaseParameters:
        if PRESET in changes and isinstance(self.parameters, ModelParameters):
            preset = self.parameters._preset_beneath(changes[PRESET])
            changes = preset | {key: value for key, value in changes.items() if key != PRESET}
        return self.parameters.replace(changes)

    def at(self, changes: Mapping[str, Any]) -> Result:
        return self._run(self._to_run(changes))

    @property
    def batch_size(self) -> int:
        """How many points to take together. Slow ones gain nothing by it, and are better shared out singly."""
        scenario = self.parameters
        if self.models != (LEAD,) or not isinstance(scenario, Scenario):
            return 1
        return 1 if simulated_keys(scenario) or (self.draws and scenario.uncertainty) else BATCH_SIZE

    def runs_at(self, batch: Sequence[Mapping[str, Any]]) -> list[Callable[[], Result]]:
        """`at` for each point, to be called in turn, with the renewal model solved for them all at once."""
        runs: list[Callable[[], Result]] = [partial(self.at, changes) for changes in batch]
        # A point that fails is left to fail alone, and say why.
        with suppress(*FAILURES):
            points = (attempted(self._to_run, changes) for changes in batch) if self.batch_size > 1 else ()
            together = {at: each for at, each in enumerate(points) if isinstance(each, Scenario) and _is_quick(each)}
            for at, lead in zip(together, estimate_each(together.values()), strict=True):
                if isinstance(lead, Estimate):
                    runs[at] = partial(self._run_solved, lead)
        return runs

    def _run_solved(self, lead: Estimate) -> Result:
        """Its workload is still to be found with its neighbours', so a failure may not be its own."""
        with suppress(*FAILURES):
            return self._run(lead.scenario, lead)
        return self._run(lead.scenario)

    def _to_run(self, changes: Mapping[str, Any]) -> BaseParameters:
        parameters = self.changed(changes)
        if self.models is not None and isinstance(parameters, Scenario) and parameters.uncertainty and not self.draws:
            return parameters.replace({"uncertainty": None})
        return parameters

    def _run(self, parameters: BaseParameters, lead: Estimate | None = None) -> Result:
        if self.models is not None and isinstance(parameters, Scenario):
            return assessment(
                parameters,
                self.models,
                self.seed,
                self.threads,
                self.median_of_all,
                summary_only=True,
                risk_only=self.risk_only,
                lead=lead,
            )
        return evaluate(self.model, parameters, self.seed, self.threads)

    def simulates(self, result: Result) -> bool:
        """Whether `result` has sampling error or many draws, and so takes a while."""
        if self.models is None:
            return bool(result.intervals)
        corrected = isinstance(self.parameters, Scenario) and LEAD in self.models and simulated_keys(self.parameters)
        drawn = self.draws and isinstance(self.parameters, Scenario) and self.parameters.uncertainty
        return bool(corrected or drawn) or any(forward_of(name).simulates for name in self.models)

    def field(self, key: str) -> FieldInfo | None:
        """The field under a dotted key; None for `preset`. An unknown key is refused."""
        if key == PRESET and isinstance(self.parameters, ModelParameters):
            return None
        if key.startswith("uncertainty.") and isinstance(self.parameters, Scenario):
            if key == "uncertainty.draws":
                return Scenario.model_fields["uncertainty"]
            self.parameters.replace({key: 0.1})
            return MARGIN_FIELD
        kinds: Sequence[Any] = [type(self.parameters)]
        for part in key.split("."):
            tables = [kind for kind in kinds if isinstance(kind, type) and issubclass(kind, BaseParameters)]
            if not tables or part not in tables[0].model_fields:
                known = self.keys()
                inside = [name for name in known if name.endswith(f".{key}")]
                raise InputError(f"unknown key. {suggest(inside[0] if inside else key, known)}", key)
            field = tables[0].model_fields[part]
            kinds = types_of(field)
            if any(get_origin(kind) is dict for kind in kinds):  # Its keys are the user's, as in where.wave.
                break
        return field

    def keys(self) -> list[str]:
        return [key for key, _, _ in leaves(self.parameters)]

    def numeric_field(self, key: str) -> FieldInfo:
        field = self.field(key)
        if field is None or not is_numeric(field):
            raise InputError("is not a number, so it has no range to search. Sweep its values instead.", key)
        return field

    def is_whole(self, key: str) -> bool:
        return int in types_of(self.numeric_field(key))

    def current(self, key: str) -> float | None:
        """The key's present value; for a distribution, its mean."""
        value: Any = self.parameters
        if key.startswith("uncertainty.") and isinstance(value, Scenario):
            return dict(value.uncertainty.margins).get(key.partition(".")[2])
        for part in key.split("."):
            value = getattr(value, part, None)
        return float(value) if isinstance(value, int | float | Delay) else None

    def output(self, name: str | None) -> str:
        outputs = outputs_of(self.model)
        if name is None:
            return default_output(self.model)
        if name not in outputs:
            raise InputError(f"{self.model} has no output '{name}'. {suggest(name, outputs)}")
        return name

    def inputs(self) -> dict[str, Any]:
        """For a result's record."""
        return {"model": self.model, "models": self.models and list(self.models), "base": plain(self.parameters)}

    def files_named(self, changes: Iterable[Mapping[str, Any]]) -> dict[str, bytes]:
        """The content of the files by which a checkpoint knows its sweep. A bare path's siblings are not among them."""
        return self._contents(changes, _named_files)

    def files_needed(self, changes: Iterable[Mapping[str, Any]]) -> dict[str, bytes]:
        """The content of every file that running with any of `changes` would read."""
        return self._contents(changes, _files)

    def _contents(
        self, changes: Iterable[Mapping[str, Any]], files_of: Callable[[str | TableFile], list[str]]
    ) -> dict[str, bytes]:
        # Delays and curves are read as their parameters are made.
        with files.recording() as found:
            paths = list(self._paths(changes))
        for path in dict.fromkeys(file for given in paths for file in files_of(given)):
            with suppress(InputError):
                found[path] = files.read_bytes(path)
        return found

    def refuse_to_overwrite(self, changes: Iterable[Mapping[str, Any]]) -> None:
        """Before any point is run, make sure that none of them reads a file that is to be saved over."""
        for given in self._paths(changes) if overwrite_guard.at_risk() else ():
            with suppress(InputError):
                for file in _files(given):
                    overwrite_guard.note_input(file)
        overwrite_guard.refuse_any_clash()

    def _paths(self, changes: Iterable[Mapping[str, Any]]) -> Iterator[str | TableFile]:
        for change in [{}, *changes]:
            try:
                parameters = self.changed(change)
            except InputError:  # That point will fail in its turn, and say why.
                continue
            for key, field in fields_of(type(parameters)).items():
                value = value_at(parameters, key)
                if unit_of(field) == "path" and isinstance(value, str | TableFile) and value != field.default:
                    yield value


def _is_quick(scenario: Scenario) -> bool:
    """An outlook with a capacity solves at each length of queue, which a batch would do, and keep, for every point."""
    return not simulated_keys(scenario) and not (scenario.programme.is_limited and scenario.population.size)


def _files(given: str | TableFile) -> list[str]:
    try:
        return survey_files(given if isinstance(given, str | SurveyFile) else given.file)
    except InputError:
        return []


def _named_files(given: str | TableFile) -> list[str]:
    return (files.list_folder(given) or [split_sheet(given)[0]]) if isinstance(given, str) else _files(given)


def is_numeric(field: FieldInfo) -> bool:
    return not {int, float, Delay}.isdisjoint(types_of(field))


def default_output(model: str) -> str:
    """R, or else the model's first output."""
    outputs = outputs_of(model)
    return next((key for key in R_OUTPUTS if key in outputs), next(iter(outputs)))


def outputs_of(model: str) -> Mapping[str, Output]:
    return OUTPUTS if model == "assess" else registry.get(model).outputs
