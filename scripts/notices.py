"""Prints the licences of all the code that is linked into the command and the library.

Arguments go to `cargo tree`, such as `--target`.
"""

import json
import subprocess
import sys
from pathlib import Path

LICENCE_FILES = ("licen", "copying", "copyright", "notice", "third_party_notices", "unlicense")


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments, "--locked"], check=True, capture_output=True, text=True).stdout


def licence_files(folder: Path) -> list[Path]:
    """Those of code that a crate bundles count too, such as HiGHS and what it includes."""
    return sorted(path for path in folder.rglob("*") if path.is_file() and path.name.lower().startswith(LICENCE_FILES))


def main() -> None:
    tree = cargo("tree", "-p", "varislot-cli", "--edges", "normal,no-proc-macro", "--prefix", "none", *sys.argv[1:])
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    packages = json.loads(cargo("metadata", "--format-version", "1"))["packages"]
    users: dict[str, list[str]] = {}
    print("varislot includes the Rust standard library (MIT OR Apache-2.0) and these crates.\n")
    for package in packages:
        if package["source"] and (package["name"], f"v{package['version']}") in linked:
            name, folder = f"{package['name']} {package['version']}", Path(package["manifest_path"]).parent
            print(f"{name}: {package['license']}; {package['repository'] or ', '.join(package['authors'])}")
            for path in licence_files(folder):
                text = path.read_text(encoding="utf-8", errors="replace").strip()
                users.setdefault(text, []).append(f"{name} ({path.relative_to(folder)})")
    for text, names in users.items():
        print("", "=" * 79, *names, "-" * 79, text, sep="\n")


if __name__ == "__main__":
    main()
