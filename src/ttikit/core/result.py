"""What every model and analysis returns, and its stored form."""

import hashlib
import json
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import copy_context
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias, TypeVar

from ttikit.core.errors import InputError, suggest
from ttikit.core.parameters.base import BaseParameters, plain
from ttikit.core.parameters.origins import origins
from ttikit.core.version import __version__

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

FORMAT_VERSION = 1
_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, RecursionError, ArithmeticError, StopIteration)

V = TypeVar("V")
# A frame, or what pandas makes one from; a function defers the work until someone asks for the table.
TableSource: TypeAlias = "pd.DataFrame | Mapping[str, Any] | list[dict[str, Any]] | Callable[[], Any]"


class _ReadOnly(dict[str, V]):
    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("a Result cannot be changed")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


class _Tables(Mapping[str, "pd.DataFrame"]):
    """Builds each frame on first use, and hands out copies."""

    def __init__(self, sources: Mapping[str, TableSource]) -> None:
        self._sources = dict(sources)
        # Deferred work sees the files that the run could see, and no others.
        self._context = copy_context()

    def __getitem__(self, name: str) -> "pd.DataFrame":
        import pandas as pd

        if name not in self._sources:
            raise KeyError(f"no table '{name}'. {suggest(name, self._sources)}")
        source = self._computed(name)
        if not isinstance(source, pd.DataFrame):
            source = self._sources[name] = pd.DataFrame(source)
        return source.copy()

    def _computed(self, name: str) -> Any:
        source = self._sources[name]
        if callable(source):
            source = self._sources[name] = self._context.copy().run(source)
        return source

    def _column(self, table: str, name: str) -> tuple[Any, ...]:
        """One column's values, without the cost of a frame where none has been built."""
        source = self._computed(table)
        if isinstance(source, list):
            return tuple(row[name] for row in source)
        return tuple((source if isinstance(source, Mapping) else self[table])[name])

    def __contains__(self, name: object) -> bool:
        return name in self._sources

    def __iter__(self) -> Iterator[str]:
        return iter(self._sources)

    def __len__(self) -> int:
        return len(self._sources)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)

    def __repr__(self) -> str:
        return f"<tables: {', '.join(self)}>"


class Result:
    """An immutable result that carries its inputs, seed and version.

    `summary` maps names to numbers (None where there is none), `intervals` to (lower, upper), and
    `tables` to pandas frames. `notes` label fitted or assumed values; `warnings` need a look.
    """

    model: str
    seed: int | None
    version: str
    summary: Mapping[str, float | None]
    intervals: Mapping[str, tuple[float, float]]
    tables: _Tables
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _parameters: BaseParameters | Mapping[str, Any]
    _loaded_from: str | None = None
    # Whether that file differs from what was saved. Version 0.1.0 wrote no checksum to tell by.
    _altered: bool | None = None

    def __init__(
        self,
        model: str,
        parameters: BaseParameters | Mapping[str, Any],
        summary: Mapping[str, float | None],
        *,
        intervals: Mapping[str, tuple[float, float]] | None = None,
        tables: Mapping[str, TableSource] | None = None,
        seed: int | None = None,
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
        version: str = __version__,
    ) -> None:
        bounds = {name: (float(low), float(high)) for name, (low, high) in (intervals or {}).items()}
        read = list(origins(parameters)) if isinstance(parameters, BaseParameters) else []
        self.__dict__.update(
            model=model,
            seed=seed,
            version=version,
            summary=_ReadOnly({name: _finite(value) for name, value in summary.items()}),
            intervals=_ReadOnly({k: pair for k, pair in bounds.items() if all(map(math.isfinite, pair))}),
            tables=_Tables(tables or {}),
            notes=tuple(dict.fromkeys([*notes, *(each.note for each in read)])),
            warnings=tuple(dict.fromkeys([*warnings, *(warning for each in read for warning in each.warnings)])),
            _parameters=parameters,
        )

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError("a Result cannot be changed")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Result cannot be changed")

    @property
    def parameters(self) -> dict[str, Any]:
        """A copy of the inputs, as plain values."""
        return dict(plain(self._parameters))

    def _extended(
        self,
        summary: Mapping[str, float | None] | None = None,
        tables: Mapping[str, TableSource] | None = None,
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
    ) -> "Result":
        """A new result with more in it."""
        return Result(
            self.model,
            self._parameters,
            {**self.summary, **(summary or {})},
            intervals=self.intervals,
            tables={**self.tables._sources, **(tables or {})},
            seed=self.seed,
            notes=[*self.notes, *notes],
            warnings=[*self.warnings, *warnings],
            version=self.version,
        )

    def to_json(self) -> str:
        """The whole result as text.

        Returns:
            One strict JSON object, which `ttikit.load` reads back from a file.

        Example:
            >>> import json
            >>> json.loads(ttikit.run("rum").to_json())["model"]
            'rum'
        """
        frames = dict(self.tables)
        document = {
            "format_version": FORMAT_VERSION,
            "version": self.version,
            "model": self.model,
            "seed": self.seed,
            "parameters": self.parameters,
            "summary": self.summary,
            "intervals": self.intervals,
            "tables": {name: records(frame) for name, frame in frames.items()},
            # Rows alone would lose the columns of an empty table, and the type of an empty column.
            "columns": {name: {c: _column_type(frame[c]) for c in frame} for name, frame in frames.items()},
            "notes": self.notes,
            "warnings": self.warnings,
        }
        text = json.dumps(document, allow_nan=False)
        return f'{text[:-1]}, "checksum": "{_checksum(text)}"}}'

    def save(
        self, path: str | os.PathLike[str], table: str | None = None, *, figure: str | None = None, brief: bool = False
    ) -> None:
        """Write a file, whose ending says what goes in it.

        Args:
            path: .html for the report; .json or .xlsx for everything; .csv or .parquet for one table; .png, .svg or
                .pdf for one figure. For a fit, .toml writes its scenario.
            table: Which of `tables`. By default, a model's summary or an analysis's first.
            figure: Which of `figures`. By default, the first.
            brief: With .html, write one printed page in place of the report. For assessments and comparisons.

        Returns:
            Nothing. The file is written whole or not at all.

        Example:
            >>> result = ttikit.run("delve")
            >>> result.save("leaks.csv", table="leaks")
            >>> result.save("leaks.svg", figure="leaks")
        """
        from ttikit.report.output import save

        with self._presenting():
            save(self, path, table, figure, brief)

    @property
    def figures(self) -> tuple[str, ...]:
        """The names of the report's charts, for `figure` and `save`."""
        from ttikit.report.output import charts_of

        with self._presenting():
            return tuple(charts_of(self))

    def figure(self, name: str | None = None) -> "Figure":
        """One of the report's charts, to show or restyle.

        Args:
            name: One of `figures`. By default, the first.

        Returns:
            A new Matplotlib figure.

        Example:
            >>> figure = ttikit.run("delve").figure("leaks")
            >>> _ = figure.axes[0].set_xlabel("Infections that each case causes")
            >>> figure.savefig("leaks.svg")
        """
        from ttikit.report.output import figure_of

        with self._presenting():
            return figure_of(self, name)

    def __repr__(self) -> str:
        from ttikit.report.output import as_text

        with self._presenting():
            return as_text(self)

    def _repr_html_(self) -> str:
        from ttikit.report.output import as_html_fragment

        with self._presenting():
            return as_html_fragment(self)

    @contextmanager
    def _presenting(self) -> Iterator[None]:
        """Some damage shows only when a page is made. A file is blamed only if it is known to have been altered."""
        try:
            yield
        except _DAMAGE as error:
            if self._loaded_from is None or isinstance(error, InputError):
                raise
            if self._altered:
                raise _not_a_result(self._loaded_from, error) from error
            unless = "" if self._altered is False else f", unless {self._loaded_from} was edited after it was saved"
            error.add_note(f"This is a fault in ttikit{unless}. The result's summary and tables can still be read.")
            raise


def column_of(result: Result, table: str, name: str) -> tuple[Any, ...]:
    return result.tables._column(table, name)


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def _column_type(column: "pd.Series") -> str:
    return {"f": "number", "i": "integer", "u": "integer", "b": "flag", "M": "date"}.get(column.dtype.kind, "text")


def records(frame: "pd.DataFrame") -> list[dict[str, Any]]:
    """Rows as plain values: None for missing or infinite, ISO text for dates."""
    columns = []
    for name in frame:
        column = frame[name]
        if column.dtype.kind == "M":
            column = column.dt.strftime("%Y-%m-%d")
        columns.append([_finite(v) if isinstance(v, float) else v for v in column.tolist()])
    return [dict(zip(frame.columns, row, strict=True)) for row in zip(*columns, strict=True)]


def check_format_version(found: Any, newest: int, what: str) -> None:
    if not isinstance(found, int) or isinstance(found, bool) or not 1 <= found < 2**63:
        raise InputError(f"{what} has no valid format_version.")
    if found > newest:
        raise InputError(f"{what} has format_version {found}; this release reads up to {newest}. Upgrade ttikit.")


def from_json(text: str | bytes, name: str) -> Result:
    """The result that `Result.to_json` wrote."""
    import pandas as pd

    types = {"number": "float64", "integer": "int64", "flag": "bool", "date": "datetime64[s]"}
    try:
        stored = json.loads(text, parse_float=_strict_float, parse_constant=_strict_float)
        check_format_version(stored.get("format_version"), FORMAT_VERSION, name)
        checksum, tables = stored.pop("checksum", None), {}
        for table, rows in stored["tables"].items():
            columns = stored.get("columns", {}).get(table, {})
            frame = pd.DataFrame(rows, columns=list(columns) or None)
            tables[table] = frame.astype({c: types[kind] for c, kind in columns.items() if kind in types})
        result = Result(
            stored["model"],
            dict(stored["parameters"]),
            stored["summary"],
            intervals=stored["intervals"],
            tables=tables,
            seed=stored["seed"],
            notes=stored.get("notes", ()),
            warnings=stored.get("warnings", ()),
            version=stored["version"],
        )
        if not all(isinstance(part, str) for part in (result.model, result.version, *result.notes, *result.warnings)):
            raise TypeError("its model, version, notes and warnings must be text")
        altered = None if checksum is None else checksum != _checksum(json.dumps(stored))
    except InputError:
        raise
    except _DAMAGE as error:
        raise _not_a_result(name, error) from None
    result.__dict__.update(_loaded_from=name, _altered=altered)
    return result


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _strict_float(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{text:.20} is not a finite number")
    return number


def _not_a_result(name: str, error: Exception) -> InputError:
    cause = f"it has no {error}" if isinstance(error, KeyError) else str(error)
    return InputError(f"{name} is not a result saved by ttikit as JSON: {cause}.")
