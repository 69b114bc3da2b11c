"""The result of a command, as docs/schema/result.json describes it."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ._library import Status


@dataclass(frozen=True)
class Diagnostic:
    severity: str
    """error, violation, warning or note."""
    code: str
    message: str
    file: str
    line: int
    """0 if none applies."""
    path: str
    """AUTOSAR path, FIBEX id or item name."""


@dataclass(frozen=True)
class Position:
    channel: str
    slot: int
    base_cycle: int
    repetition: int | None
    """None if the cycles are not one class."""
    bit_offset: int


@dataclass(frozen=True)
class Change:
    name: str
    path: str
    sender: str
    variants: list[str]
    before: Position | None
    after: Position | None
    reason: str


@dataclass(frozen=True)
class Result:
    """What a command does not give is None or empty. A result is true if its status is OK."""

    status: Status
    slots: int | None
    """The highest slot id in use."""
    static_slots: int | None
    lower_bound: int | None
    proof: str | None
    moved: list[Change]
    regenerate: list[str]
    """The ECUs that a diff affects."""
    written: list[Path]
    diagnostics: list[Diagnostic]
    violations: list[Diagnostic]
    text: str
    """The result for people."""
    messages: str
    """The diagnostics for people."""
    fields: dict[str, Any] = field(repr=False)
    """The whole result, with the fields that have no attribute here."""

    def __bool__(self) -> bool:
        return self.status == Status.OK


class RunError(Exception):
    """A command has not done its work, and has written nothing."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return self.result.messages.strip()


def parse_result(fields: dict[str, Any]) -> Result:
    return Result(
        status=Status(fields["status"]),
        slots=fields.get("slots"),
        static_slots=fields.get("static_slots"),
        lower_bound=fields.get("lower_bound"),
        proof=fields.get("proof"),
        moved=[_change(change) for change in fields.get("moved", [])],
        regenerate=fields.get("regenerate", []),
        written=[Path(name) for name in fields.get("written") or []],
        diagnostics=[_diagnostic(diagnostic) for diagnostic in fields["diagnostics"]],
        violations=[_diagnostic(diagnostic) for diagnostic in fields["violations"]],
        text=fields.get("text") or "",
        messages=fields.get("messages") or "",
        fields=fields,
    )


def _diagnostic(fields: dict[str, Any]) -> Diagnostic:
    return Diagnostic(
        severity=fields["severity"],
        code=fields["code"],
        message=fields["message"],
        file=fields["file"],
        line=fields["line"],
        path=fields["path"],
    )


def _change(fields: dict[str, Any]) -> Change:
    return Change(
        name=fields["name"],
        path=fields["path"],
        sender=fields["sender"],
        variants=fields["variants"],
        before=_position(fields["from"]),
        after=_position(fields["to"]),
        reason=fields["reason"],
    )


def _position(fields: dict[str, Any] | None) -> Position | None:
    if fields is None:
        return None
    return Position(
        channel=fields["channel"],
        slot=fields["slot"],
        base_cycle=fields["base_cycle"],
        repetition=fields["repetition"],
        bit_offset=fields["bit_offset"],
    )
