"""Tests of the built command and library. scripts/test builds them and sets VARISLOT_BUILD."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
HERE = ROOT / "tests/system"
BUILD = Path(os.environ.get("VARISLOT_BUILD", ROOT / "target/release"))
COMMAND, LIBRARY = BUILD / "varislot", BUILD / "libvarislot.so"
EXAMPLE = ROOT / "examples/chassis/system.arxml"
SETTINGS = EXAMPLE.with_name("varislot.toml")
STRICT_C = ["gcc", "-std=gnu11", "-Wall", "-Wextra", "-Werror"]
JNA, EQUINOX = "/usr/share/java/jna.jar", "/usr/share/java/eclipse-osgi.jar"

# scripts/test-windows names that folder itself.
collect_ignore = [] if "VARISLOT_WINDOWS" in os.environ else ["windows"]

sys.dont_write_bytecode = True
sys.path.insert(0, str(ROOT / "bindings/python"))


def run(*words, status=0, env=None, **options):
    env = {**os.environ, **{key: str(value) for key, value in (env or {}).items()}}
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True, env=env, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def only(paths):
    (path,) = paths
    return path


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def variant_folders(folder):
    """Fills the folder with one for each of three variants, all of which --fresh changes."""
    run(COMMAND, "export", EXAMPLE, "--to", "arxml", "-o", folder)
    for path in folder.rglob("*.arxml"):
        path.write_text(path.read_text().replace("<SLOT-ID>4<", "<SLOT-ID>9<"))
    return folder


def javac(classes, class_path, *sources):
    run("javac", "--release", "8", "-Xlint:all,-options,-path", "-Werror", "-cp", class_path, "-d", classes, *sources)
    return classes


@pytest.fixture(scope="session")
def dist(tmp_path_factory):
    """The folder with the archive, the wheel and the jar."""
    folder = tmp_path_factory.mktemp("dist")
    assert run(ROOT / "scripts/package", folder).stdout == f"{only(folder.glob('*.tar.gz'))}\n"
    return folder


@pytest.fixture(scope="session")
def scheduled_example(tmp_path_factory):
    """The bytes that the command makes of the example, with its settings."""
    folder = tmp_path_factory.mktemp("scheduled")
    run(COMMAND, "schedule", "--config", SETTINGS, "-o", folder)
    return (folder / EXAMPLE.name).read_bytes()


def ring():
    """Five ECUs that each meet their two neighbours. Greedy colouring cannot prove ten slots optimal."""
    items = [
        {
            "name": f"s{n}",
            "sender": f"E{n % 5}",
            "bits": 16,
            "period_us": 5000,
            "variants": [f"V{n % 5}", f"V{(n + 1) % 5}"],
        }
        for n in range(20)
    ]
    cluster = {"cycle_us": 5000, "payload_bits": 16, "static_slots": 20}
    return json.dumps(
        {"format": "varislot/1", "cluster": cluster, "variants": [f"V{n}" for n in range(5)], "items": items}
    )
