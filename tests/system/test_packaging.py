"""The release archive, the wheel and the build recipes."""

import os
import shutil
import sys
import time

import pytest
from conftest import COMMAND, EXAMPLE, ROOT, SETTINGS, STRICT_C, only, run


def test_the_archive_works_where_it_is_unpacked(tmp_path, dist):
    run("tar", "xf", only(dist.glob("*.tar.gz")), "--strip-components=1", cwd=tmp_path)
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


def test_the_wheel_gives_the_command_and_the_library(tmp_path, dist, scheduled_example):
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "env")
    python = tmp_path / "env/bin/python"
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-index", only(dist.glob("*.whl")))
    path = {"PATH": python.parent}
    run("varislot", "schedule", "--config", SETTINGS, "-o", "by-command", cwd=tmp_path, env=path)
    script = f"""import varislot
varislot.schedule(config={str(SETTINGS)!r}, output="by-function")
print(varislot.Library().run({{"command": "check", "inputs": ["by-function"]}}).status.name)"""
    assert run(python, "-I", "-c", script, cwd=tmp_path).stdout == "OK\n"
    for folder in ("by-command", "by-function"):
        assert (tmp_path / folder / EXAMPLE.name).read_bytes() == scheduled_example


def test_the_wheel_has_the_tag_that_auditwheel_finds(dist):
    wheel = only(dist.glob("*.whl"))
    tag = wheel.stem.rpartition("-")[2]
    verdict = " ".join(run(sys.executable, "-m", "auditwheel", "show", wheel).stdout.split())
    assert tag.startswith("manylinux") and f'consistent with the following platform tag: "{tag}"' in verdict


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
