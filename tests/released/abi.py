"""Describes a library's C interface with abidw, and compares two descriptions with abidiff.

A release build has no debug information, and with it abidw would describe the C++ behind the opaque
types too. So abidw reads a stand-in, with the library's soname and the symbols that it exports, and
for each of them the type that the installed headers declare.
"""

import re
import subprocess
import tempfile
from pathlib import Path
from xml.etree import ElementTree

HEADERS = {"libbluelight-parser": "bluelight/message.h", "libbluelight": "bluelight/bluelight.h",
           "libbluelight-dpdk": "bluelight/dpdk.h"}


def run(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def exports(library):
    """The soname, and the version of each symbol."""
    symbols = run("nm", "--dynamic", "--defined-only", "--just-symbols", library)
    return (re.search(r"soname: \[(.*)\]", run("readelf", "--dynamic", library))[1],
            dict(re.findall(r"(\w+)@@(\w+)", symbols)))


def describe(includes, header, soname, versions):
    search = [f"-I{each}" for each in includes]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source = f"#include <{header}>\n"
        (folder / "api.c").write_text(source)
        run("gcc", *search, "-fsyntax-only", "-aux-info", "declared", "api.c", cwd=folder)
        declared = re.findall(r"extern (.*\b(bluelight_\w+) \(.*\));",
                              (folder / "declared").read_text())
        source += "".join(f"{prototype} {{ __builtin_trap(); }}\n"
                          for prototype, function in declared if function in versions)
        # No function leads abidiff to an enumeration without a name, so each value sizes an array.
        constants = re.findall(r"\bBLUELIGHT_\w+", run("gcc", *search, "-E", "api.c", cwd=folder))
        source += "".join(f"char value_of_{each}[{each} + 1];\n" for each in sorted(set(constants)))
        (folder / "api.c").write_text(source)
        (folder / "api.map").write_text("".join(
            version + "{" + "".join(f"{each};" for each in versions if versions[each] == version)
            + "};\n"
            for version in sorted(set(versions.values()))))
        run("gcc", "-std=c2x", *search, "-g", "-shared", "-fPIC", "-nostdlib", "api.c",
            f"-Wl,-soname,{soname},--version-script=api.map", "-o", "api.so", cwd=folder)
        return run("abidw", "--no-corpus-path", "--no-comp-dir-path", "--no-show-locs",
                   "--no-architecture", "--no-elf-needed", "--no-parameter-names", "api.so",
                   cwd=folder)


def growing_structs(corpus):
    return {struct.get("name"): struct for struct in corpus.iter("class-decl")
            if struct.find("data-member[1]/var-decl[@name='size']") is not None}


def breaks(released, today):
    """abidiff's report on what is no addition, or nothing.

    abidiff's own rule for members at the end would also hide other changes to their struct. So they
    are cut off before it looks.
    """
    corpus = ElementTree.fromstring(today)
    before = growing_structs(ElementTree.fromstring(released))
    for name, struct in growing_structs(corpus).items():
        if name in before and (added := struct[len(before[name]):]):
            del struct[-len(added):]
            struct.set("size-in-bits", before[name].get("size-in-bits"))
    with tempfile.TemporaryDirectory() as name:
        Path(name, "released").write_text(released)
        ElementTree.ElementTree(corpus).write(Path(name, "today"))
        # What abidiff calls harmless, such as a member's new name, breaks a program's source.
        done = subprocess.run(
            ["abidiff", "--no-default-suppression", "--no-added-syms", "--harmless", "released",
             "today"], cwd=name, capture_output=True, text=True, timeout=120)
    return f"{done.stdout}{done.stderr}abidiff gave {done.returncode}" if done.returncode else ""
