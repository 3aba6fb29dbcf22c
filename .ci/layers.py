"""Holds the sources to their layers: a folder includes only itself and those listed before it.

usage: layers.py [ROOT]
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

# From the bottom up. The folders of one tuple stand side by side, and may not include each other.
LAYERS: list[str | tuple[str, ...]] = [
    "parser",
    "parser/edit",
    "parser/include/bluelight",
    "parser/api",
    "rules/base",
    "rules/sip",
    "rules/config/geometry",
    "rules/config",
    "rules/core",
    "rules/transaction",
    "rules/proxy",
    ("rules/ims", "rules/location"),
    ("rules/roles/pcscf", "rules/roles/ecscf", "rules/roles/lrf", "rules/roles/scscf"),
    "rules/roles",
    ("rules/load", "rules/engine"),
    "rules/include/bluelight",
    "rules/api",
    "dataplane/base",
    "dataplane/queues",
    "dataplane/net",
    "dataplane/capture",
    ("dataplane/drivers/sockets", "dataplane/drivers/dpdk"),
    "dataplane/worker",
    ("dataplane/services/tls", "dataplane/services/dns"),
    tuple(f"dataplane/services/{name}" for name in ("streams", "http", "redis", "logs")),
    "dataplane/services/control",
    "dataplane/node",
    "dataplane/admin",
    "dataplane/include/bluelight",
    "dataplane/api",
]
HEIGHTS = {folder: height for height, row in enumerate(LAYERS)
           for folder in ((row,) if isinstance(row, str) else row)}

# These ask a role what they need to know, and never test which one they have.
BLIND_TO_ROLES = ("rules/core", "rules/transaction", "rules/proxy", "rules/engine")
NAMES_A_ROLE = re.compile(r"RoleKind::k\w+|config(?:\.|->)(?:pcscf|ecscf|lrf|scscf)\b")
INCLUDE = re.compile(r'#include "(.+)"')


def folder_of(path: str) -> str:
    return "parser" if path.startswith("parser/grammar/") else str(Path(path).parent)


def path_of(included: str, root: Path) -> str:
    """An installed header is included as its users include it."""
    installed = [f"{top}/include/{included}" for top in ("parser", "rules", "dataplane")]
    return next((path for path in installed if (root / path).exists()), included)


def check(path: str, root: Path) -> Iterator[str]:
    own = folder_of(path)
    if own not in HEIGHTS:
        yield f"{path}: lies in no layer; .ci/layers.py lists them"
        return
    if "/include/" in path and f"'../{path}'" not in (root / "packaging/meson.build").read_text():
        yield f"{path}: is in include/, but is not installed"
    for number, line in enumerate((root / path).read_text().splitlines(), 1):
        if own in BLIND_TO_ROLES and (role := NAMES_A_ROLE.search(line)):
            yield f"{path}:{number}: {own}/ may not name a role, as in {role[0]}"
        included = INCLUDE.match(line)
        if not included or included[1].startswith(("hwy/", "absl/")):
            continue
        other = folder_of(path_of(included[1], root))
        if other != own and HEIGHTS.get(other, len(LAYERS)) >= HEIGHTS[own]:
            yield f"{path}:{number}: {own}/ may not include {other}/"


def main() -> int:
    root = Path(sys.argv[1] if sys.argv[1:] else ".")
    findings = [finding for top in ("parser", "rules", "dataplane")
                for file in sorted((root / top).rglob("*"))
                if file.suffix in (".cc", ".h", ".hpp", ".rl")
                for finding in check(str(file.relative_to(root)), root)]
    for finding in findings:
        print(finding)
    return 1 if findings else 0


if __name__ == "__main__":
    sys.exit(main())
