"""A sweep's finished points, on disk as they finish.

The file is JSON Lines: a header with the inputs, then a line for each point. It is only ever appended to, so a
kill can tear at most the last line.
"""

import json
import math
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from ttikit.core.atomic_files import write_text
from ttikit.core.errors import InputError
from ttikit.core.result import check_format_version
from ttikit.core.simulation.threads import MAX_SEED
from ttikit.core.version import __version__

FORMAT_VERSION = 1
_KIND = "ttikit sweep checkpoint"

_LONGEST_HEADER = 100_000_000
Record = dict[str, Any]


class Checkpoint:
    """`done` maps each finished point's index to its record. `version` is the one that began the sweep."""

    def __init__(
        self, path: str | os.PathLike[str], inputs: Mapping[str, Any], points: int, seed: int, seed_given: bool
    ) -> None:
        self.path, self.seed, self._points = Path(path), seed, points
        self.done: dict[int, Record] = {}
        self.warnings: list[str] = []
        self.version: object = __version__
        inputs = json.loads(json.dumps(inputs))
        if os.path.lexists(path):
            if not self.path.is_file():
                raise InputError(f"the checkpoint {self.path} is not a regular file.")
            try:
                with self.path.open("r+b") as file:
                    self._resume(file, inputs, seed_given)
            except OSError as error:
                raise self._unusable(error) from error
        else:
            header = {"format_version": FORMAT_VERSION, "kind": _KIND, "version": __version__, "seed": seed}
            write_text(path, json.dumps(header | {"inputs": inputs}) + "\n")

    def _unusable(self, error: OSError) -> InputError:
        return InputError(
            f"cannot write the checkpoint {self.path}: {error.strerror or error}. "
            "Any points in it are kept; put that right, and run the sweep again to resume."
        )

    def _resume(self, file: BinaryIO, inputs: Mapping[str, Any], seed_given: bool) -> None:
        header = _parsed(file.readline(_LONGEST_HEADER))
        if header.get("kind") != _KIND or not {"inputs", "seed", "version"} <= header.keys():
            raise InputError(f"{self.path} is not a sweep checkpoint; choose another name.")
        check_format_version(header.get("format_version"), FORMAT_VERSION, str(self.path))
        if not isinstance(header["inputs"], dict) or not _is_whole(header["seed"], MAX_SEED + 1):
            raise InputError(f"the checkpoint {self.path} is damaged at line 1; remove the file to start again.")
        differing = [
            name for name in inputs if _in_substance(header["inputs"].get(name)) != _in_substance(inputs[name])
        ]
        differing += ["seed"] * (seed_given and header["seed"] != self.seed)
        if differing:
            raise InputError(
                f"the checkpoint {self.path} is from a sweep with different inputs ({', '.join(differing)}). "
                "Run that sweep to finish it, or remove the file to start this one."
            )
        if header["version"] != __version__:
            self.warnings.append(f"Some points were computed by ttikit {header['version']}.")
        self.seed, self.version, whole = header["seed"], header["version"], file.tell()
        for number, line in enumerate(file, 2):
            if not line.endswith(b"\n"):
                file.truncate(whole)
                break
            record = _parsed(line)
            if not _is_record(record, self._points):
                raise InputError(f"the checkpoint {self.path} is damaged at line {number}; remove that line.")
            self.done[record["index"]] = record
            whole += len(line)

    @contextmanager
    def appending(self) -> Iterator[Any]:
        """Yield a function that stores one record."""
        try:
            # Unbuffered, or closing it would try a failed write again.
            file = self.path.open("ab", buffering=0)
        except OSError as error:
            raise self._unusable(error) from error

        def store(record: Record) -> None:
            line = json.dumps(record).encode() + b"\n"
            try:
                while line:
                    line = line[file.write(line) :]
            except OSError as error:
                raise self._unusable(error) from error

        with file:
            yield store


def stored_inputs(path: str | os.PathLike[str]) -> Mapping[str, Any]:
    """Empty if there are none to read; `Checkpoint` says why."""
    with suppress(OSError):
        if Path(path).is_file():
            with Path(path).open("rb") as file:
                inputs = _parsed(file.readline(_LONGEST_HEADER)).get("inputs")
            return inputs if isinstance(inputs, dict) else {}
    return {}


def _in_substance(given: Any) -> Any:
    """Without the words for where a scenario's values came from, which a later release may put differently."""
    if not isinstance(given, dict) or not isinstance(records := given.get("provenance"), dict):
        return given
    unworded = {key: each | {"basis": ""} if isinstance(each, dict) else each for key, each in records.items()}
    return given | {"provenance": unworded}


def _is_whole(value: Any, below: int) -> bool:
    return type(value) is int and 0 <= value < below


def _is_number(value: Any) -> bool:
    return math.isfinite(value) if isinstance(value, float) else _is_whole(value, MAX_SEED)


def _is_record(record: Record, points: int) -> bool:
    summary, intervals = record.get("summary", {}), record.get("intervals", {})
    messages = (record.get("notes", []), record.get("warnings", []), [record.get("error", "")])
    return (
        _is_whole(record.get("index"), points)
        and ("summary" in record or "error" in record)
        and isinstance(summary, dict)
        and all(value is None or _is_number(value) for value in summary.values())
        and isinstance(intervals, dict)
        and all(isinstance(pair, list) and len(pair) == 2 and all(map(_is_number, pair)) for pair in intervals.values())
        and all(isinstance(texts, list) and all(isinstance(text, str) for text in texts) for texts in messages)
    )


def _parsed(line: bytes) -> Record:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return record if isinstance(record, dict) else {}
