"""A run that changes several files saves all or none."""

import os
import shutil
import signal
import tempfile
from pathlib import Path

import pytest
from conftest import COMMAND, EXAMPLE, HERE, STRICT_C, run


@pytest.fixture(scope="module")
def faults(tmp_path_factory):
    library = tmp_path_factory.mktemp("faults") / "faults.so"
    run(*STRICT_C, "-shared", "-fPIC", HERE / "c/faults.c", "-o", library, "-ldl")
    return lambda fault, **more: {"LD_PRELOAD": library, "FAULT": fault, **more}


@pytest.fixture
def project():
    """A folder for each of three variants, all of which --fresh changes. Anyone may enter it."""
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        run(COMMAND, "export", EXAMPLE, "--to", "arxml", "-o", f"{folder}/project")
        for path in Path(folder).rglob("*.arxml"):
            path.write_text(path.read_text().replace("<SLOT-ID>4<", "<SLOT-ID>9<"))
        yield Path(folder, "project")


def schedule(project, command=COMMAND, **options):
    return run(command, "schedule", project, "--variant-folders", "--fresh", "--in-place", **options)


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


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


@pytest.mark.parametrize("rename", [1, 2, 3])
def test_the_next_run_finishes_a_save_that_was_killed(project, faults, rename):
    expected = shutil.copytree(project, project.with_name("expected"))
    schedule(expected)
    schedule(project, status=-signal.SIGKILL, env=faults(f"kill {rename}"))
    moved = project.rename(project.with_name("moved"))
    assert "interrupted while saving" in run(COMMAND, "check", moved / "Base").stderr
    assert contents(moved) == contents(expected)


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
