"""Schedules the FlexRay static segment, by way of libvarislot.

`schedule`, `check` and the other commands take typed arguments and return a `Result`.
`Library.run` takes any request of docs/schema, with documents in memory.
"""

from ._commands import check, diff, explore, export, generate, report, schedule
from ._library import Library, LibraryError, Reply, Status
from ._results import Change, Diagnostic, Position, Result, RunError

__all__ = [
    "Change",
    "Diagnostic",
    "Library",
    "LibraryError",
    "Position",
    "Reply",
    "Result",
    "RunError",
    "Status",
    "check",
    "diff",
    "explore",
    "export",
    "generate",
    "report",
    "schedule",
]
