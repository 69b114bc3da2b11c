"""Packs the Python package with one system's command and library, from the files of that system's archive."""

import argparse
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from dataclasses import dataclass
from pathlib import Path

import tomllib

LICENCES = ("LICENSE-MIT", "LICENSE-APACHE", "THIRD-PARTY-NOTICES.txt")


@dataclass(frozen=True)
class System:
    command: str
    library: str
    platform_tag: str


SYSTEMS = {
    "linux": System("bin/varislot", "lib/libvarislot.so", sysconfig.get_platform().replace("-", "_")),
    "windows": System("bin/varislot.exe", "bin/varislot.dll", "win_amd64"),
}


def tool(name: str, *arguments: object) -> str:
    words = [sys.executable, "-m", name, *map(str, arguments)]
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def copy_into(folder: Path, *files: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for file in files:
        shutil.copy(file, folder)


def metadata(archive: Path, version: str) -> str:
    project = tomllib.loads((archive / "bindings/python/pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = [
        "Metadata-Version: 2.1",
        f"Name: {project['name']}",
        f"Version: {version}",
        f"Summary: {project['description']}",
        f"License: {project['license']['text']}",
        f"Requires-Python: {project['requires-python']}",
    ]
    return "\n".join([*lines, ""])


def lay_out(tree: Path, archive: Path, system: System, version: str) -> None:
    """pip puts the files of `scripts` on the path as they are, so the command starts without Python."""
    shutil.copytree(archive / "bindings/python/varislot", tree / "varislot")
    copy_into(tree / "varislot", archive / system.library)
    copy_into(tree / f"varislot-{version}.data/scripts", archive / system.command)

    info = tree / f"varislot-{version}.dist-info"
    copy_into(info, *(archive / name for name in LICENCES))
    (info / "METADATA").write_text(metadata(archive, version), encoding="utf-8")
    lines = ["Wheel-Version: 1.0", "Generator: varislot", "Root-Is-Purelib: false"]
    (info / "WHEEL").write_text("\n".join([*lines, f"Tag: py3-none-{system.platform_tag}", ""]), encoding="utf-8")


def with_audited_tag(wheel: Path) -> Path:
    """The tag names the oldest C library that the binaries run on."""
    verdict = " ".join(tool("auditwheel", "show", wheel).split())
    tag = re.search(r'consistent with the following platform tag: "(\w+)"', verdict)
    if tag is None:
        sys.exit(f"auditwheel names no platform tag: {verdict}")
    return wheel.with_name(tool("wheel", "tags", "--platform-tag", tag[1], wheel).strip())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("system", choices=SYSTEMS)
    parser.add_argument("version")
    parser.add_argument("archive", type=Path, help="the folder with the archive's files")
    parser.add_argument("destination", type=Path)
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        tree = Path(scratch, "tree")
        lay_out(tree, arguments.archive, SYSTEMS[arguments.system], arguments.version)
        tool("wheel", "pack", tree, "--dest-dir", scratch)
        (wheel,) = Path(scratch).glob("*.whl")
        if arguments.system == "linux":
            wheel = with_audited_tag(wheel)
        print("Wrote", shutil.copy(wheel, arguments.destination), file=sys.stderr)


if __name__ == "__main__":
    main()
