"""The keyword arguments of the commands. Each means what the request's field of that name does."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Literal, TypedDict, Union

from ._library import Library
from ._relay import Progress

AnyPath = Union[str, "os.PathLike[str]"]
Paths = Union[AnyPath, Iterable[AnyPath]]


class RunOptions(TypedDict, total=False):
    threads: int | None
    progress: Progress | None
    library: Library | None
    """By default the one that `Library()` loads."""


class ReadOptions(RunOptions, total=False):
    variant_folders: bool
    cluster: str | None


class ProjectOptions(ReadOptions, total=False):
    config: AnyPath | None
    variants: Mapping[str, Paths] | None
    released: str | Iterable[str] | None
    depfile: AnyPath | None


class ReportOptions(ProjectOptions, total=False):
    baselines: Paths | None


class CheckOptions(ReportOptions, total=False):
    strict: bool


class ScheduleOptions(ReportOptions, total=False):
    output: AnyPath | None
    in_place: bool
    dry_run: bool
    report: AnyPath | None
    fresh: bool
    strategy: Literal["best", "paper"] | None
    layout: Literal["bit", "pdu"] | None
    effort: int | None
    max_extra_moves: int | None
    slot_budget: int | str | None
    share_slots: bool
    time_limit: float | None


class ExportOptions(ProjectOptions, total=False):
    fibex_version: Literal["3.1", "4.1"] | None
    anonymise: bool


class DiffOptions(ReadOptions, total=False):
    markdown: bool


class GenerateOptions(RunOptions, total=False):
    iterations: int | None
    signals: int | None
    variant_count: int | None
    ecus: int | None
    common_percent: float | None
    specific_percent: float | None
    payload_bits: int | None
