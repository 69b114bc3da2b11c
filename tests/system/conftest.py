"""Tests of the built command and library. scripts/test builds them and sets VARISLOT_BUILD."""

import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HERE = ROOT / "tests/system"
BUILD = Path(os.environ.get("VARISLOT_BUILD", ROOT / "target/release"))
COMMAND, LIBRARY = BUILD / "varislot", BUILD / "libvarislot.so"
EXAMPLE = ROOT / "examples/chassis/system.arxml"
STRICT_C = ["gcc", "-std=gnu11", "-Wall", "-Wextra", "-Werror"]

sys.dont_write_bytecode = True
sys.path.insert(0, str(ROOT / "bindings/python"))


def run(*words, status=0, env=None, **options):
    env = {**os.environ, **{key: str(value) for key, value in (env or {}).items()}}
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True, env=env, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done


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
