"""A function for each command. One that cannot do its work raises `RunError`, so that no script goes on by mistake."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ._library import Library, Status
from ._results import Result, RunError, parse_result

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._options import (
        AnyPath,
        CheckOptions,
        DiffOptions,
        ExportOptions,
        GenerateOptions,
        Paths,
        ProjectOptions,
        ReportOptions,
        ScheduleOptions,
    )

_LISTS = ("inputs", "baselines", "released")


def schedule(inputs: Paths = (), **options: Unpack[ScheduleOptions]) -> Result:
    """Places what is new and moves as little as possible. Give one of `output`, `in_place` and `dry_run`."""
    return _done(_run("schedule", inputs=inputs, **options))


def check(inputs: Paths = (), **options: Unpack[CheckOptions]) -> Result:
    """Verifies a schedule. Violations raise nothing: the result lists them, and is false."""
    result = _run("check", inputs=inputs, **options)
    return result if result.status == Status.REJECTED else _done(result)


def export(inputs: Paths = (), *, to: str, output: AnyPath, **options: Unpack[ExportOptions]) -> Result:
    """Writes the network into a folder, in the format that `to` names as `--to` does."""
    return _done(_run("export", inputs=inputs, to=to, output=output, **options))


def diff(old: AnyPath, new: AnyPath, **options: Unpack[DiffOptions]) -> Result:
    """Lists what changed between two schedules, and the ECUs that it affects."""
    return _done(_run("diff", inputs=[old, new], **options))


def report(inputs: Paths = (), *, output: AnyPath, **options: Unpack[ReportOptions]) -> Result:
    """Writes one HTML page about a schedule."""
    return _done(_run("report", inputs=inputs, output=output, **options))


def explore(inputs: Paths = (), *, output: AnyPath | None = None, **options: Unpack[ProjectOptions]) -> Result:
    """Tries every payload length and cycle duration. `fields["recommended"]` of the result is the best."""
    return _done(_run("explore", inputs=inputs, output=output, **options))


def generate(set: str, *, seed: int, output: AnyPath, **options: Unpack[GenerateOptions]) -> Result:
    """Writes benchmark problems after one of the paper's sets."""
    return _done(_run("generate", set=set, seed=seed, output=output, **options))


def _run(command: str, /, **options: Any) -> Result:
    library = options.pop("library", None) or Library()
    progress = options.pop("progress", None)
    return parse_result(library.run(_request(command, options), progress=progress).result)


def _request(command: str, options: Mapping[str, Any]) -> dict[str, Any]:
    request = {name: value for name, value in options.items() if value is not None}
    for name in _LISTS:
        request[name] = _as_list(request.get(name, ()))
    variants = request.get("variants", {})
    request["variants"] = [{"name": name, "path": path} for name in variants for path in _as_list(variants[name])]
    return {**request, "command": command}


def _as_list(one_or_more: Paths) -> list[AnyPath]:
    return [one_or_more] if isinstance(one_or_more, (str, os.PathLike)) else list(one_or_more)


def _done(result: Result) -> Result:
    if not result:
        raise RunError(result)
    return result
