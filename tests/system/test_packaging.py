"""The release archive and the build recipes."""

import os
import shutil
import time

import pytest
from conftest import COMMAND, EXAMPLE, ROOT, STRICT_C, run


def test_the_archive_works_where_it_is_unpacked(tmp_path):
    run(
        "tar",
        "xf",
        run(ROOT / "scripts/package", tmp_path / "dist").stdout.strip(),
        "--strip-components=1",
        cwd=tmp_path,
    )
    for flags in ([], ["--plugin", "lib/libvarislot.so"]):
        assert (
            "1 moved"
            in run(
                "bin/varislot", "schedule", "examples/chassis/system.arxml", "--dry-run", *flags, cwd=tmp_path
            ).stdout
        )
    for name in (
        "share/man/man1/varislot-schedule.1",
        "share/bash-completion/completions/varislot",
        "share/java/varislot.jar",
        "bindings/python/pyproject.toml",
        "LICENSE-MIT",
        "LICENSE-APACHE",
    ):
        assert (tmp_path / name).stat().st_size > 0
    assert "HiGHS" in (tmp_path / "THIRD-PARTY-NOTICES.txt").read_text()
    flags = run(
        "pkg-config", "--cflags", "--libs", "varislot", env={"PKG_CONFIG_PATH": tmp_path / "lib/pkgconfig"}
    ).stdout.split()
    program = "#include <varislot.h>\nint main(void) { return varislot_abi_version() != VARISLOT_ABI_VERSION; }"
    run(*STRICT_C, "-x", "c", "-", *flags, "-o", tmp_path / "linked", input=program)
    run(tmp_path / "linked", env={"LD_LIBRARY_PATH": tmp_path / "lib"})


@pytest.mark.parametrize("tool", ["make", "cmake"])
def test_a_recipe_runs_again_only_when_an_input_changes(tmp_path, tool):
    examples = shutil.copytree(ROOT / "examples", tmp_path / "my examples")
    folder, source = examples / "recipes" / tool, examples / "chassis" / EXAMPLE.name
    path = {"PATH": f"{COMMAND.parent}:{os.environ['PATH']}"}
    if tool == "cmake":
        run("cmake", "-B", "build", cwd=folder, env=path)

    def schedules():
        words = ["make"] if tool == "make" else ["cmake", "--build", "build"]
        return "static slots" in run(*words, cwd=folder, env=path).stdout

    assert [schedules(), schedules()] == [True, False]
    time.sleep(0.05)
    source.write_text(source.read_text() + "<!-- changed -->")
    assert [schedules(), schedules()] == [True, False]
    assert (folder / "build/scheduled/system.arxml").read_text().endswith("<!-- changed -->")
