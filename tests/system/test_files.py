"""Which files a run takes, which it may replace, and what it says of the rest."""

import json
import os
import shutil

import pytest
import varislot
from conftest import COMMAND, EXAMPLE, LIBRARY, contents, ring, run, variant_folders


@pytest.fixture(autouse=True)
def work(tmp_path, monkeypatch):
    """The working folder has the example in `net`, an earlier release in `old`, and settings with a table."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "net").mkdir()
    shutil.copy(EXAMPLE, "net")
    run(COMMAND, "schedule", "net", "--fresh", "-o", "old")
    (tmp_path / "table.csv").write_text("Item;Period (ms)\nTorqueVectoring;10\n")
    (tmp_path / "my.toml").write_text('inputs = "net"\ntiming_table = "table.csv"\n')
    (tmp_path / "link.arxml").symlink_to("net/system.arxml")
    (tmp_path / "linked").symlink_to("net")
    return tmp_path


def findings(*words, status=0):
    """The code and file of each diagnostic."""
    result = json.loads(run(COMMAND, *words, "--json", status=status).stdout)
    return [(diagnostic["code"], diagnostic["file"]) for diagnostic in result["diagnostics"]]


@pytest.mark.parametrize(
    "words",
    [
        "schedule net -o net",
        "schedule net -o linked",
        "schedule net -o new/../net",
        "schedule link.arxml -o .",
        "schedule net --baseline old --fresh --strategy paper --released Base -o net",
        "schedule net --in-place --report net/system.arxml",
        "schedule net --in-place --depfile link.arxml",
        "schedule net -o out --depfile net/system.arxml",
        "schedule net --dry-run --report new/deeper/../../link.arxml",
        "schedule net --dry-run --report net/system.arxml/",
        "schedule net --baseline old -o out --depfile old/system.arxml",
        "schedule --config my.toml -o out --depfile my.toml",
        "schedule --config my.toml -o out --report table.csv",
        "check old --depfile old/system.arxml",
        "report net -o linked/system.arxml",
        "explore net -o new/../net/system.arxml",
    ],
)
def test_no_output_replaces_what_was_read(work, words):
    before = (contents(work), set(work.iterdir()))
    errors = run(COMMAND, *words.split(), status=2).stderr
    assert "would overwrite this input" in errors or "two different results" in errors
    assert (contents(work), set(work.iterdir())) == before


def test_neither_a_baseline_nor_another_name_of_an_input_is_replaced(work):
    with open("net/system.arxml", "a") as file:
        file.write("<!-- newer than the baseline -->")
    os.link("net/system.arxml", "same.html")
    before = contents(work)
    for words in ("schedule net --baseline old -o old", "report net -o same.html"):
        assert "would overwrite this input" in run(COMMAND, *words.split(), status=2).stderr
    assert contents(work) == before


def test_no_output_takes_a_name_that_saving_needs():
    assert "needs this name" in run(COMMAND, "report", "net", "-o", "net/.varislot-journal", status=2).stderr


@pytest.mark.parametrize(
    "fields",
    [
        {"command": "schedule", "output": ""},
        {"command": "schedule", "output": " "},
        {"command": "schedule", "dry_run": True, "report": ""},
        {"command": "check", "depfile": ""},
        {"command": "export", "to": "arxml", "output": ""},
        {"command": "report", "output": ""},
        {"command": "generate", "set": "synth", "seed": 1, "output": ""},
    ],
)
def test_a_blank_output_is_refused(work, fields):
    before = contents(work)
    reply = varislot.Library(LIBRARY).run({"inputs": ["link.arxml"], **fields})
    assert reply.status == varislot.Status.BAD_INPUT and "is blank" in reply.result["messages"]
    assert contents(work) == before


@pytest.mark.parametrize("output", ["cars/out", "cars/build/scheduled"])
def test_earlier_results_are_no_variant(work, output):
    words = ["schedule", variant_folders(work / "cars"), "--variant-folders", "-o", output]
    run(COMMAND, *words)
    again = run(COMMAND, *words)
    assert "3 files up to date" in again.stdout and "writes its results here" in again.stderr


@pytest.mark.parametrize(
    ("command", "stale"), [(["schedule"], "out/Sport/system.arxml"), (["export", "--to", "fibex"], "out/Sport.xml")]
)
def test_the_result_of_a_dropped_variant_is_named_and_kept(work, command, stale):
    words = [*command, variant_folders(work / "cars"), "--variant-folders", "-o", "out"]
    shutil.rmtree("cars/Touring")
    assert "stale" not in dict(findings(*words))
    shutil.rmtree("cars/Sport")
    assert [file for code, file in findings(*words) if code == "stale"] == [stale]
    assert (work / stale).exists()


def test_files_that_are_run_one_by_one_share_a_folder_without_a_warning():
    assert "stale" not in dict(findings("schedule", "link.arxml", "-o", "old"))


def test_each_file_beside_variant_folders_is_read_or_named(work):
    cars = variant_folders(work / "cars")
    (cars / "shared.XML").write_text("<AUTOSAR/>")
    (cars / "notes.xml").write_text("<notes/>")
    (cars / "export.json").write_text(ring())
    (cars / "varislot.toml").write_text("")
    found = findings("schedule", "cars", "--variant-folders", "-o", "out")
    assert (work / "out/shared.XML").exists()
    assert {("skipped", "cars/notes.xml"), ("skipped", "cars/export.json"), ("settings", "cars/varislot.toml")} <= set(
        found
    )


def test_too_many_variant_folders_are_refused_unread(work):
    for number in range(4097):
        (work / f"cars/V{number:04}").mkdir(parents=True)
    assert findings("check", "cars", "--variant-folders", status=2) == [("limit", "cars/V4096")]


def test_wildcards_stand_for_inputs_variants_and_baselines(work):
    variant_folders(work / "cars")
    run(COMMAND, "schedule", "n?t/*.arxml", "--baseline", "old/sys*", "-o", "out")
    assert (work / "out/system.arxml").read_bytes() != EXAMPLE.read_bytes()
    run(COMMAND, "check", "--variant", "One=cars/B*/*.arxml", "--variant", "Two=c*/Sp*")
    assert findings("check", "net/*.xml", status=2) == [("unreadable", "net/*.xml")]


@pytest.mark.parametrize(
    ("added", "asked"),
    [("./a", "a"), ("a", "./a"), ("x//y/./a.json", "x/y"), ("a", "x/../a"), ("./a.arxml", "."), ("a.arxml", "*.arxml")],
)
def test_a_document_is_found_by_any_spelling_of_its_name(added, asked):
    request = {"command": "schedule", "inputs": [asked], "in_memory": True}
    reply = varislot.Library(LIBRARY).run(request, {added: ring().encode()})
    assert (reply.status, reply.result.get("slots")) == (varislot.Status.OK, 10)


def test_two_documents_cannot_have_one_name():
    reply = varislot.Library(LIBRARY).run({"command": "check", "inputs": ["a"]}, {"a": b"1", "./a": b"2"})
    assert reply.status == varislot.Status.BAD_INPUT and "two different documents" in reply.result["messages"]


def test_an_ecu_that_is_not_listed_is_named(work):
    problem = json.loads(ring())
    problem["ecus"] = [{"name": name} for name in ("E0", "E1", "E2", "E3", "Gateway")]
    problem["items"][0]["receivers"] = ["Gatway"]
    (work / "ring.json").write_text(json.dumps(problem))
    errors = run(COMMAND, "schedule", "ring.json", "--dry-run").stderr
    assert errors.count("is not in `ecus`") == 2 and "`E4`" in errors and "did you mean `Gateway`" in errors


def is_up_to_date(stamp_time):
    os.utime("stamp.d", (stamp_time, stamp_time))
    makefile = "stamp.d:\n\t@echo again\n$(eval $(file < stamp.d))\n"
    return "again" not in run("make", "-f", "-", input=makefile).stdout


@pytest.mark.parametrize("character", [*" #$%()&~'\"ä", *"=:;|*?[\\\t\n"])
def test_make_never_misses_a_change_whatever_the_path(work, character):
    path = work / f"a{character}b.json"
    path.write_text(ring())
    os.utime(path, (2000, 2000))
    is_warned = "depfile" in dict(findings("schedule", path, "--dry-run", "--depfile", "stamp.d"))
    assert is_warned == (character in "=:;|*?[\\\t\n")
    assert (is_up_to_date(3000), is_up_to_date(1000)) == (not is_warned, False)
    path.unlink()
    assert not is_up_to_date(3000)
