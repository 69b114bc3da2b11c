"""Real hosts, each against the built library."""

import json
from concurrent.futures import ThreadPoolExecutor

import jsonschema
import pytest
import varislot
from conftest import BUILD, COMMAND, EXAMPLE, HERE, LIBRARY, ROOT, STRICT_C, ring, run

IN_MEMORY = {"command": "schedule", "inputs": ["system.arxml"], "in_memory": True}
DOCUMENTS = {"system.arxml": EXAMPLE.read_bytes()}


def test_only_the_listed_symbols_are_exported():
    exported = run("nm", "-D", "--defined-only", "--format=just-symbols", LIBRARY).stdout
    assert sorted(exported.split()) == (ROOT / "plugin-abi/symbols.txt").read_text().split()


@pytest.mark.parametrize(
    "wrapper",
    [
        [],
        [
            "valgrind",
            "-q",
            "--error-exitcode=9",
            "--leak-check=full",
            "--show-possibly-lost=no",
            "--errors-for-leak-kinds=definite,indirect",
        ],
    ],
)
def test_c_host(tmp_path, wrapper):
    run(*STRICT_C, "-I", ROOT / "plugin-abi/include", HERE / "c/host.c", "-o", tmp_path / "host", "-ldl", "-pthread")
    (tmp_path / "ring.json").write_text(ring())
    done = run(*wrapper, tmp_path / "host", LIBRARY, EXAMPLE, tmp_path / "ring.json")
    assert (done.stdout, done.stderr) == ("", "")


def test_the_header_is_also_cpp():
    run("g++", "-fsyntax-only", "-pedantic", "-Wall", "-Werror", "-x", "c++", ROOT / "plugin-abi/include/varislot.h")


def test_rust_host():
    assert json.loads(run(BUILD / "examples/rust_host", LIBRARY, EXAMPLE).stdout)["slots"] == 5


def test_the_command_gives_the_same_with_a_loaded_plugin(tmp_path):
    for name, flags in (("linked", []), ("loaded", ["--plugin", LIBRARY])):
        run(COMMAND, "schedule", EXAMPLE, "-o", tmp_path / name, *flags)
    assert (tmp_path / "linked/system.arxml").read_bytes() == (tmp_path / "loaded/system.arxml").read_bytes()


def test_an_incompatible_library_is_refused(tmp_path):
    run(
        *STRICT_C,
        "-shared",
        "-x",
        "c",
        "-",
        "-o",
        tmp_path / "old.so",
        input="unsigned varislot_abi_version(void) { return 0; }",
    )
    assert "has ABI version 0" in run(COMMAND, "check", EXAMPLE, "--plugin", tmp_path / "old.so", status=2).stderr
    with pytest.raises(varislot.LibraryError):
        varislot.Library(tmp_path / "old.so")


def test_no_thread_outlives_a_run(tmp_path):
    slow = tmp_path / "slow_threads.so"
    run(*STRICT_C, "-shared", "-fPIC", HERE / "c/slow_threads.c", "-o", slow, "-ldl")
    done = run(COMMAND, "schedule", EXAMPLE, "--dry-run", "--threads", 3, env={"LD_PRELOAD": slow})
    assert done.stderr.endswith("4 threads started, 4 ended\n")


def test_python_host_on_several_threads():
    library = varislot.Library(LIBRARY)
    with ThreadPoolExecutor(4) as pool:
        replies = list(pool.map(lambda _: library.run(IN_MEMORY, DOCUMENTS), range(8)))
    assert {(reply.status, reply.result["slots"]) for reply in replies} == {(varislot.Status.OK, 5)}
    assert all(reply.documents == replies[0].documents != DOCUMENTS for reply in replies)


def test_python_host_sees_progress_and_cancels_a_long_run():
    library, stages = varislot.Library(LIBRARY), []
    problem = library.run(
        {"command": "generate", "set": "synth", "seed": 1, "signals": 20000, "in_memory": True}
    ).documents

    def until_under_way(stage, done, total):
        stages.append((stage, total))
        return not (stage == "exploring" and done > 0)

    reply = library.run({"command": "explore", "inputs": list(problem)}, problem, until_under_way)
    # Six of the seven cycles have room for a static segment.
    assert (reply.status, stages[-1]) == (varislot.Status.CANCELLED, ("exploring", 6 * 126))
    with pytest.raises(ZeroDivisionError):
        library.run(IN_MEMORY, DOCUMENTS, lambda *_: 1 / 0)


def test_requests_and_results_follow_the_published_schemas():
    library = varislot.Library(LIBRARY)
    schemas = {name: json.loads((ROOT / f"docs/schema/{name}.json").read_text()) for name in ("request", "result")}
    documents = {"old": DOCUMENTS["system.arxml"], "new": library.run(IN_MEMORY, DOCUMENTS).documents["system.arxml"]}
    documents["full"] = ring().replace('"static_slots": 20', '"static_slots": 9').encode()
    for status, request in [
        (0, {"command": "schedule", "inputs": ["old"], "strategy": "paper"}),
        (1, {"command": "schedule", "inputs": ["full"]}),
        (1, {"command": "check", "inputs": ["new"], "baselines": ["old"]}),
        (0, {"command": "export", "inputs": ["new"], "to": "fibex", "fibex_version": "4.1"}),
        (0, {"command": "diff", "inputs": ["old", "new"]}),
        (0, {"command": "report", "inputs": ["new"]}),
        (0, {"command": "explore", "inputs": ["new"]}),
        (0, {"command": "generate", "set": "sae1", "seed": 1, "signals": 9}),
        (2, {"command": "check", "inputs": ["missing"]}),
    ]:
        reply = library.run({**request, "in_memory": True}, documents)
        assert reply.status == status, reply.result
        jsonschema.validate(request, schemas["request"])
        jsonschema.validate(reply.result, schemas["result"])
        assert set(reply.result) <= set(schemas["result"]["properties"])
