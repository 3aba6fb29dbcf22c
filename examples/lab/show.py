"""The live part of tools/demo: a node with every role, two PSAPs, and some test calls.

usage: show.py BLUELIGHT PAGE
"""

import shlex
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from psap import Psap, lines_of

CONFIG = Path(__file__).with_name("node.toml")
PROXY = "--proxy 127.0.112.1:15060"
ALICE = "--user alice@op.example --password secret"


@dataclass
class Scene:
    title: str
    options: str
    answered_by: str
    shows: str = ""  # What the exchange must have in it.
    dead: str = ""


SCENES = [
    Scene("Routed by position", "--position 48.7,16.4 112", "north"),
    Scene("Routed by cell", "--cell 001-01-0C2D-1F4C02 911", "south"),
    Scene("A number that the handset does not know: the network does, and an UPDATE follows",
          f"--register normal {ALICE} --undetected --cell 001-01-0A1B-1F4C02"
          " --position 48.7,16.4 112", "north", "UPDATE"),
    Scene("A 380 asks for an emergency registration, and the handset calls again",
          f"{ALICE} --position 48.1,16.6 133", "south", "380"),
    Scene("A fixed line with no location: its subscription has one",
          "--register normal --user bob@op.example --password secret 112", "north"),
    Scene("North is dead, so after a second the call goes to the default",
          "--position 48.7,16.4 112", "south", dead="north"),
]


def play(bluelight: str, scene: Scene, psaps: list[Psap], more: list[str]) -> bool:
    for psap in psaps:
        psap.alive = psap.name != scene.dead
        psap.requests.clear()
    options = f"{PROXY} {scene.options}"
    print(f"\n{scene.title}\n$ bluelight call {options}")
    done = subprocess.run([bluelight, "call", *shlex.split(options), "--timeout", "10", *more],
                          stdout=subprocess.PIPE, text=True, timeout=60)
    print(done.stdout, end="")
    for psap in psaps:
        for request in psap.requests:
            for line in lines_of(request, "P-Asserted-Identity"):
                print(f"The PSAP {psap.name} was given {line}")
    return f"Answered by sip:{scene.answered_by}@" in done.stdout and scene.shows in done.stdout


def main(bluelight: str, page: str) -> int:
    psaps = [Psap("north", ("127.0.112.21", 15060)), Psap("south", ("127.0.112.22", 15060))]
    with subprocess.Popen([bluelight, "run", CONFIG], stdout=subprocess.DEVNULL,
                          stderr=subprocess.PIPE, text=True) as node:
        try:
            for line in node.stderr or ():
                print(line, end="")
                if "ready" in line:
                    break
            else:
                return 1
            drawing = ["--html", page, "--boundaries", str(CONFIG)]
            failed = [scene.title for scene in SCENES
                      if not play(bluelight, scene, psaps, drawing * (scene.shows == "UPDATE"))]
        finally:
            node.terminate()
    for title in failed:
        print(f"This did not go as it should: {title}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
