"""Prints a compilation database for clangd, with an entry for every source and header.

Meson's own names only the units that it makes of each folder, and has flags that only GCC knows.

usage: compile_commands.py BUILD-FOLDER
"""

import json
import os
import re
import shlex
import sys
from pathlib import Path

INCLUDE = re.compile(r'^# ?include ?["<]([^">]+)[">]', re.MULTILINE)
UNWANTED = re.compile(r"-mmem(set|cpy)-strategy=|-Wno-(restrict|subobject-linkage)|-Werror$")
# Clang refuses the enumerations of Boost 1.74.
FOR_CLANG = ["-Wno-unknown-warning-option", "-Wno-enum-constexpr-conversion"]


def flags_of(command: str) -> list[str]:
    """The compiler and its flags, without a launcher such as ccache and without the files."""
    words = shlex.split(command.partition(" -MD ")[0])
    compiler = next(at for at, word in enumerate(words) if word.startswith("-")) - 1
    return [word for word in words[compiler:] if not UNWANTED.match(word)] + FOR_CLANG


def sources(build: Path) -> dict[Path, list[str]]:
    found: dict[Path, list[str]] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        file = build / entry["file"]
        names = INCLUDE.findall(file.read_text()) if "-unity" in file.name else [entry["file"]]
        flags = flags_of(entry["command"])
        for name in names:
            found.setdefault((build / name).resolve(), flags)
    return found


def headers(build: Path, includers: dict[Path, list[str]]) -> dict[Path, list[str]]:
    """Each is read with the flags of the nearest file that includes it."""
    found: dict[Path, list[str]] = {}
    nearness: dict[Path, int] = {}
    waiting = [(file, flags) for file, flags in includers.items() if file.exists()]
    for file, flags in waiting:
        folders = [build / flag[2:] for flag in flags if flag.startswith("-I")]
        for name in INCLUDE.findall(file.read_text()):
            if not name.endswith((".h", ".hpp")):
                continue
            for header in (each / name for each in folders if not each.is_relative_to("/usr")):
                if not header.exists():
                    continue
                header = header.resolve()
                if header not in found:
                    waiting.append((header, flags))
                near = len(os.path.commonprefix([header, file]))
                if near > nearness.get(header, -1):
                    found[header], nearness[header] = flags, near
    return found


def main() -> None:
    build = Path(sys.argv[1]).resolve()
    files = sources(build)
    for header, flags in headers(build, files).items():
        is_cpp = any(flag.startswith("-std=c++") for flag in flags)
        files[header] = [*flags, "-xc++-header" if is_cpp else "-xc-header"]
    print(json.dumps([{"directory": str(build), "file": str(file), "arguments": [*flags, str(file)]}
                      for file, flags in files.items()]))


if __name__ == "__main__":
    main()
