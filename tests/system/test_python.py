"""The typed functions of the Python package, and Ctrl-C."""

import fcntl
import json
import os
import signal
import sys
import threading
import typing

import pytest
import varislot
from conftest import EXAMPLE, LIBRARY, ROOT, SETTINGS, run, variant_folders
from varislot import _options


@pytest.fixture
def library():
    return varislot.Library(LIBRARY)


def test_each_command_has_a_function(tmp_path, library, scheduled_example):
    out = tmp_path / "out"
    result = varislot.schedule(config=SETTINGS, output=out, library=library)
    assert (result.slots, result.proof, result.written) == (5, "optimal", [out / EXAMPLE.name])
    assert result.written[0].read_bytes() == scheduled_example
    (move,) = result.moved
    assert (move.name, move.before.bit_offset, move.after.base_cycle) == ("TrailerStability", 32, 1)

    assert varislot.check(out, strict=True, library=library)
    assert "Brake" in varislot.diff(EXAMPLE, out, library=library).regenerate
    assert len(varislot.export([out], to="fibex", output=tmp_path / "fibex", library=library).written) == 3
    assert varislot.report(out, output=tmp_path / "page.html", baselines=EXAMPLE, library=library).written
    assert varislot.explore(out, library=library).fields["recommended"]["fits"]
    assert varislot.generate("synth", seed=1, signals=9, output=tmp_path / "problems", library=library).written


def test_variants_are_a_mapping(tmp_path, library):
    cars = variant_folders(tmp_path / "cars")
    variants = {"One": cars / "Base", "Two": [cars / "Sport/system.arxml"]}
    result = varislot.schedule(variants=variants, released="One", output=tmp_path / "out", library=library)
    assert [path.parent.name for path in result.written] == ["One", "Two"]


def test_violations_make_a_result_false_and_other_failures_raise(library):
    result = varislot.check(EXAMPLE, library=library)
    assert not result and "overlap" in [violation.code for violation in result.violations]
    with pytest.raises(varislot.RunError, match="cannot read") as raised:
        varislot.check("missing.arxml", library=library)
    assert raised.value.result.diagnostics[0].file == "missing.arxml"


def test_every_keyword_is_a_field_of_the_request():
    fields = json.loads((ROOT / "docs/schema/request.json").read_text())["properties"]
    tables = [value for value in vars(_options).values() if typing.is_typeddict(value)]
    assert {name for table in tables for name in table.__annotations__} - set(fields) == {"library", "progress"}


def test_a_type_checker_knows_the_keywords(tmp_path):
    script = "import varislot\nvarislot.schedule('a', output='b')\nvarislot.schedule('a', effort='high')"
    words = [sys.executable, "-m", "mypy", "--cache-dir", tmp_path, "-c", script]
    errors = run(*words, cwd=ROOT / "bindings/python", status=1).stdout
    assert '<string>:3: error: Argument "effort"' in errors and "Found 1 error" in errors


def test_progress_comes_on_the_calling_thread(library):
    threads = set()
    varislot.check(EXAMPLE, library=library, progress=lambda *_: threads.add(threading.current_thread()))
    assert threads == {threading.current_thread()}


@pytest.mark.parametrize("progress", [None, lambda *_: True])
def test_ctrl_c_cancels_a_run_and_is_raised(tmp_path, library, progress):
    """The run cannot end by itself, since it waits for a lock that this test holds."""
    pipe, out = tmp_path / "system.arxml", tmp_path / "out"
    os.mkfifo(pipe)
    out.mkdir()

    def feed_and_interrupt():
        pipe.write_bytes(EXAMPLE.read_bytes())
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    with open(out / ".varislot-lock", "w") as lock, pytest.raises(KeyboardInterrupt):
        fcntl.flock(lock, fcntl.LOCK_EX)
        threading.Thread(target=feed_and_interrupt).start()
        varislot.schedule(pipe, output=out, library=library, progress=progress)
    signal.signal(signal.SIGINT, handler)
    assert "varislot" not in [thread.name for thread in threading.enumerate()]
    assert not (out / pipe.name).exists()
