"""A run that changes several files saves all or none."""

import itertools
import json
import os
import resource
import shutil
import signal
import struct
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest
import varislot
from conftest import COMMAND, EXAMPLE, HERE, LIBRARY, STRICT_C, contents, run, variant_folders


@pytest.fixture(scope="module")
def faults(tmp_path_factory):
    library = tmp_path_factory.mktemp("faults") / "faults.so"
    run(*STRICT_C, "-shared", "-fPIC", HERE / "c/faults.c", "-o", library, "-ldl")
    return lambda fault, **more: {"LD_PRELOAD": library, "FAULT": fault, **more}


@pytest.fixture
def project():
    """Anyone may enter it."""
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        yield variant_folders(Path(folder, "project"))


@pytest.fixture
def expected(project):
    """The files of the project once it is scheduled."""
    copy = shutil.copytree(project, project.with_name("scheduled"))
    schedule(copy)
    return contents(copy)


def schedule(project, command=COMMAND, **options):
    return run(command, "schedule", project, "--variant-folders", "--fresh", "--in-place", **options)


@contextmanager
def stopped_save(project, env):
    """A run that the fault `stop` has halted. It goes on to its end after the block."""
    words = [COMMAND, "schedule", project, "--variant-folders", "--fresh", "--in-place"]
    with subprocess.Popen(words, env={**os.environ, **env}, stdout=subprocess.DEVNULL) as process:
        assert os.WIFSTOPPED(os.waitpid(process.pid, os.WUNTRACED)[1])
        try:
            yield process
        finally:
            process.send_signal(signal.SIGCONT)


@pytest.mark.parametrize("fault", ["full 1", "full 3", "full 5", "fail 1", "fail 3"])
def test_a_full_disk_or_a_failed_rename_changes_nothing(project, faults, fault):
    before = contents(project)
    assert "no file was changed" in schedule(project, status=2, env=faults(fault)).stderr
    assert contents(project) == before
    run(COMMAND, "schedule", project, "--variant-folders", "-o", project / "../out", status=2, env=faults(fault))
    assert not (project / "../out").exists()


def test_large_files_that_are_written_during_verification_are_saved_alike(project, faults):
    padding, small = b"<!--" + b" " * 5_000_000 + b"-->", shutil.copytree(project, project.with_name("small"))
    for path in project.rglob("*.arxml"):
        path.write_bytes(path.read_bytes() + padding)
        path.chmod(0o640)
    before = contents(project)
    for fault in ["fail 2", "full 1"]:
        schedule(project, status=2, env=faults(fault))
        assert contents(project) == before
    schedule(small)
    schedule(project)
    assert contents(project) == {path: content + padding for path, content in contents(small).items()}
    assert {path.stat().st_mode & 0o777 for path in project.rglob("*.arxml")} == {0o640}


def test_a_read_only_folder_changes_nothing(project):
    before, user = contents(project), {"user": 65534} if os.geteuid() == 0 else {}
    for path in project.rglob("*"):
        path.chmod(0o555 if path.name == "Touring" else 0o777)
    command = shutil.copy(COMMAND, project.parent)
    assert "Permission denied" in schedule(project, command, status=2, **user).stderr
    assert contents(project) == before
    (project / "Touring").chmod(0o755)


@pytest.mark.parametrize("variant", ["Base", "Touring"])
@pytest.mark.parametrize("rename", [1, 2, 3])
def test_the_next_run_finishes_a_save_that_was_killed(project, expected, faults, rename, variant):
    schedule(project, status=-signal.SIGKILL, env=faults(f"kill {rename}"))
    moved = project.rename(project.with_name("moved"))
    assert "interrupted while saving" in run(COMMAND, "check", moved / variant).stderr
    assert contents(moved) == expected


def test_an_edit_after_the_kill_is_not_overwritten(project, faults):
    schedule(project, status=-signal.SIGKILL, env=faults("kill 2"))
    (project / "Touring/system.arxml").write_text("mine")
    assert "has been edited since" in schedule(project, status=2).stderr
    assert (project / "Touring/system.arxml").read_text() == "mine"


def test_a_file_that_changed_since_it_was_read_is_not_overwritten(project, faults):
    before, edited = contents(project), Path("Sport/system.arxml")
    assert (
        "changed after it was read" in schedule(project, status=2, env=faults("edit 1", EDITED=project / edited)).stderr
    )
    assert contents(project) == {**before, edited: before[edited] + b"<!-- edited -->"}


def test_permissions_links_and_unchanged_files_stay(project):
    link, private = project / "Base/system.arxml", project / "Sport/system.arxml"
    link.symlink_to(link.rename(project.with_name("real.arxml")))
    private.chmod(0o640)
    before = link.read_bytes()
    schedule(project)
    assert link.is_symlink() and link.read_bytes() != before and private.stat().st_mode & 0o777 == 0o640
    stamps = {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in project.rglob("*.arxml")}
    schedule(project)
    assert stamps == {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in project.rglob("*.arxml")}


def test_a_read_only_file_is_not_replaced(project):
    before = contents(project)
    (project / "Sport/system.arxml").chmod(0o444)
    assert "read-only" in schedule(project, status=2).stderr
    assert contents(project) == before


def visible(files):
    return {path: content for path, content in files.items() if not path.name.startswith(".")}


@pytest.mark.parametrize("system", [{}, {"NO_LINKS": "1"}])
def test_a_kill_at_any_step_leaves_all_or_none_and_then_no_trace(project, expected, faults, system):
    before = contents(project)
    for step in itertools.count(1):
        copy = shutil.copytree(project, project.with_name(f"step{step}"))
        words = [COMMAND, "schedule", copy, "--variant-folders", "--fresh", "--in-place"]
        status = subprocess.run(words, env={**os.environ, **faults(f"step {step}", **system)}).returncode
        if status == 0:
            break
        assert status == -signal.SIGKILL
        assert all(content in (before[path], expected[path]) for path, content in visible(contents(copy)).items())
        run(COMMAND, "check", copy / "Sport")
        assert visible(contents(copy)) in (before, expected), step
        schedule(copy, env=faults("none", **system))
        assert contents(copy) == expected, step
    assert step > 12


def test_a_folder_that_is_parted_from_a_killed_save_is_finished_by_itself(project, expected, faults):
    schedule(project, status=-signal.SIGKILL, env=faults("kill 2"))
    shutil.rmtree(project / "Base")
    schedule(project)
    assert contents(project) == {path: content for path, content in expected.items() if path.parts[0] != "Base"}


def test_the_journals_of_release_0_1_are_understood(project, expected, faults):
    """That release put the list of all files into every folder."""
    schedule(project, status=-signal.SIGKILL, env=faults("kill 2"))
    entries = json.loads((project / "Base/.varislot-journal").read_text())
    entries[0]["path"] = "../Base/system.arxml"
    for variant in ("Sport", "Touring"):
        (project / variant / ".varislot-journal").write_text(json.dumps(entries))
    assert "finished it with 2 files" in run(COMMAND, "check", project / "Touring").stderr
    assert contents(project) == expected


@pytest.mark.parametrize(
    "fields", [{"command": "check"}, {"command": "schedule", "in_place": True}, {"command": "schedule", "output": True}]
)
def test_a_run_says_that_it_waits_for_another_save_and_can_be_cancelled(project, expected, faults, fields):
    request = {**fields, "inputs": [project / "Sport"]}
    if "output" in fields:
        request.update(inputs=[EXAMPLE], output=project / "Sport")
    with stopped_save(project, faults("stop 2")) as first:
        during = contents(project)
        reply = varislot.Library(LIBRARY).run(request, progress=lambda stage, *_: "waiting" not in stage)
        assert (reply.status, contents(project)) == (varislot.Status.CANCELLED, during)
    assert (first.returncode, contents(project)) == (0, expected)


def test_a_run_that_has_waited_reads_the_whole_new_state(project, expected, faults):
    def let_the_other_go_on(stage, *_):
        if "waiting" in stage:
            first.send_signal(signal.SIGCONT)

    with stopped_save(project, faults("stop 2")) as first:
        options = {"library": varislot.Library(LIBRARY), "progress": let_the_other_go_on}
        result = varislot.schedule(project, variant_folders=True, fresh=True, in_place=True, **options)
    assert (result.written, contents(project)) == ([], expected)
    assert "recovered" not in [diagnostic.code for diagnostic in result.diagnostics]


def test_where_nothing_can_be_locked_a_second_run_is_refused(project, expected, faults):
    with stopped_save(project, faults("stop 2", NO_LOCKS="1")) as first:
        assert "another run may be saving" in schedule(project, status=2, env=faults("none", NO_LOCKS="1")).stderr
    assert (first.returncode, contents(project)) == (0, expected)


def test_a_blocked_rename_is_tried_again(project, expected, faults):
    schedule(project, env=faults("busy 3"))
    assert contents(project) == expected


def test_what_the_blocking_program_writes_is_not_overwritten(project, faults):
    before, edited = contents(project), Path("Touring/system.arxml")
    assert "changed after" in schedule(project, status=2, env=faults("busy 1", EDITED=project / edited)).stderr
    assert contents(project) == {**before, edited: before[edited] + b"<!-- edited -->"}


def test_a_run_that_changes_nothing_touches_no_folder(project):
    schedule(project)
    stamps = {path: path.stat().st_mtime_ns for path in project.iterdir()}
    schedule(project)
    assert stamps == {path: path.stat().st_mtime_ns for path in project.iterdir()}


def access_control_list(user):
    """In the kernel's form: a version, then tag, permissions and id of owner, user, group, mask and others."""
    entries = [(0x01, 6, -1), (0x02, 6, user), (0x04, 4, -1), (0x10, 6, -1), (0x20, 0, -1)]
    return struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)


def test_attributes_and_access_control_lists_stay_and_none_is_gained(project):
    def attributes():
        files = project.rglob("*.arxml")
        return {path: {name: os.getxattr(path, name) for name in os.listxattr(path)} for path in files}

    os.setxattr(project / "Base/system.arxml", "user.owner", b"chassis")
    os.setxattr(project / "Sport/system.arxml", "system.posix_acl_access", access_control_list(1234))
    os.setxattr(project / "Touring", "system.posix_acl_default", access_control_list(5678))
    before = attributes()
    assert "Wrote" in schedule(project).stdout
    assert attributes() == before


def test_many_folders_need_few_descriptors_and_small_journals(project, faults):
    for number in range(60):
        shutil.copytree(project / "Base", project / f"V{number}")
    few = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (24, 24))}
    schedule(project, status=-signal.SIGKILL, env=faults("kill 5"), **few)
    assert sum(path.stat().st_size for path in project.glob("*/.varislot-journal")) < 63 * 400
    assert "finished it with 59 files" in schedule(project, **few).stderr
    assert not list(project.glob("*/.*"))
