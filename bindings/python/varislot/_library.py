"""Calls libvarislot. Requests and results are those of docs/schema."""

from __future__ import annotations

import ctypes
import enum
import json
import os
import sys
from collections.abc import Mapping
from ctypes import POINTER, byref, c_char_p, c_int32, c_uint32, c_uint64, c_void_p
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ._relay import Progress, Relay

_ABI_VERSION = 1
_FILE_NAME = {"win32": "varislot.dll", "darwin": "libvarislot.dylib"}.get(sys.platform, "libvarislot.so")
_PROGRESS = ctypes.CFUNCTYPE(c_int32, c_void_p, c_void_p, c_uint64, c_uint64, c_uint64)
_BUFFER: list[Any] = [POINTER(c_void_p), POINTER(c_uint64)]
_ARGUMENTS: dict[str, list[Any]] = {
    "status_text": [c_int32],
    "job_new": [c_uint32, POINTER(c_void_p)],
    "job_add_document": [c_void_p, c_char_p, c_uint64, c_char_p, c_uint64],
    "job_set_progress": [c_void_p, _PROGRESS, c_void_p],
    "job_run": [c_void_p, c_char_p, c_uint64],
    "job_result": [c_void_p, *_BUFFER],
    "job_document_count": [c_void_p, POINTER(c_uint64)],
    "job_document": [c_void_p, c_uint64, *_BUFFER, *_BUFFER],
    "job_free": [c_void_p],
}


class Status(enum.IntEnum):
    OK = 0
    REJECTED = 1
    BAD_INPUT = 2
    CANCELLED = 3
    INTERNAL_ERROR = 4


class LibraryError(Exception):
    """The library is incompatible or refused a call."""


@dataclass(frozen=True)
class Reply:
    status: Status
    result: dict[str, Any]
    documents: dict[str, bytes]
    """The files of an `in_memory` request."""


class Library:
    """A loaded libvarislot. Several threads may use it at once."""

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        """With no path, loads the library that came in the wheel, or else the one on the system's library path."""
        if path is None:
            packaged = Path(__file__).absolute().with_name(_FILE_NAME)
            path = packaged if packaged.exists() else _FILE_NAME
        self._library = ctypes.CDLL(os.fspath(path))
        for name, arguments in _ARGUMENTS.items():
            function = getattr(self._library, f"varislot_{name}", None)
            if function is None:
                raise LibraryError(f"{path} is not libvarislot: it has no varislot_{name}")
            function.argtypes, function.restype = arguments, c_char_p if name == "status_text" else c_int32

    def _call(self, name: str, *arguments: object) -> int:
        status: int = getattr(self._library, f"varislot_{name}")(*arguments)
        if status > (Status.INTERNAL_ERROR if name == "job_run" else Status.OK):
            raise LibraryError(self._library.varislot_status_text(status).decode())
        return status

    def run(
        self,
        request: Mapping[str, Any],
        documents: Mapping[str, bytes] | None = None,
        progress: Progress | None = None,
    ) -> Reply:
        """Runs one request. Paths in it may be path objects, or the names of `documents`.

        `progress` gets the stage with its finished and total steps, and returns False to cancel.
        An exception in it cancels too, and is raised again here. So does Ctrl-C.
        """
        text = json.dumps(dict(request), default=os.fspath).encode()
        relay = Relay(progress)
        return relay.run(lambda: self._run_job(text, documents or {}, relay))

    def _run_job(self, request: bytes, documents: Mapping[str, bytes], relay: Relay) -> Reply:
        def report(_user: int, stage: int, length: int, done: int, total: int) -> int:
            return 0 if relay.may_go_on(ctypes.string_at(stage, length).decode(), done, total) else 1

        job, callback = c_void_p(), _PROGRESS(report)
        self._call("job_new", _ABI_VERSION, byref(job))
        try:
            for name, data in documents.items():
                self._call("job_add_document", job, name.encode(), len(name.encode()), data, len(data))
            self._call("job_set_progress", job, callback, None)
            status = Status(self._call("job_run", job, request, len(request)))
            return Reply(status, json.loads(self._read("job_result", 1, job)[0]), self._documents(job))
        finally:
            self._call("job_free", job)

    def _read(self, name: str, count: int, *arguments: object) -> list[bytes]:
        buffers = [(c_void_p(), c_uint64()) for _ in range(count)]
        self._call(name, *arguments, *(byref(part) for buffer in buffers for part in buffer))
        return [ctypes.string_at(data, length.value) for data, length in buffers]

    def _documents(self, job: c_void_p) -> dict[str, bytes]:
        count = c_uint64()
        self._call("job_document_count", job, byref(count))
        return {
            name.decode(): data for name, data in (self._read("job_document", 2, job, i) for i in range(count.value))
        }
