"""Finds what releases have left, and tells whether it is all still there."""

import json
import os
import shutil
from pathlib import Path

from tests.live.network import LiveTest, wait_until
from tests.support.command import BLUELIGHT

RELEASES = sorted(Path(__file__).parent.glob("[0-9]*"))
TYPES = {bool: "<boolean>", int: "<integer>", float: "<number>", str: "<string>"}
EACH = "<each>"


def shape(value):
    """The types alone. A list becomes EACH and the shape of its first item."""
    if isinstance(value, dict):
        return {key: shape(member) for key, member in value.items()}
    if isinstance(value, list):
        return [EACH, shape(value[0])] if value else []
    return TYPES.get(type(value))


def blurred(value, keys):
    """With only the shape of what stands under those keys, at any depth."""
    if isinstance(value, dict):
        return {key: shape(member) if key in keys else blurred(member, keys)
                for key, member in value.items()}
    return [blurred(item, keys) for item in value] if isinstance(value, list) else value


def losses(released, today, where=""):
    """Yields what is gone or has changed. Objects may gain members, and lists items."""
    if isinstance(released, dict) and isinstance(today, dict):
        for key, member in released.items():
            if key in today:
                yield from losses(member, today[key], f"{where}.{key}")
            else:
                yield f"{where}.{key} is gone"
    elif isinstance(released, list) and isinstance(today, list):
        if released[:1] == [EACH]:
            for item in today or [None]:
                yield from losses(released[1], item, f"{where}[]")
            return
        rest = iter(today)
        for item in released:
            if all(any(losses(item, candidate)) for candidate in rest):
                yield f"{where} lacks {item}, or has it out of order: {today}"
                return
    elif released != shape(today) and (released, type(released)) != (today, type(today)):
        yield f"{where} was {released!r}, and is {today!r}"


def for_each_release(base):
    """A test case for each release, by name, for a module's `globals()`."""
    names = {base.__name__ + "_" + release.name.replace(".", "_").replace("-", "_"): release
             for release in RELEASES}
    return {name: type(name, (base, ReleaseTest), {"release": each, "__module__": base.__module__})
            for name, each in names.items()}


class ReleaseTest(LiveTest):
    """It runs in a copy of the release's inputs."""

    release: Path

    def setUp(self):
        super().setUp()
        shutil.copytree(self.release / "inputs", self.folder, dirs_exist_ok=True)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)
        self.is_being_pinned = os.environ.get("BLUELIGHT_PIN") == self.release.name

    def stored(self, name, make):
        path = self.release / "outputs" / f"{name}.json"
        if self.is_being_pinned:
            path.parent.mkdir(exist_ok=True)
            path.write_text(json.dumps(make(), indent=1) + "\n")
        return json.loads(path.read_text())

    def assert_kept(self, name, today, varying=()):
        """`varying` are the keys of times, of what is random and of text for people."""
        released = self.stored(name, lambda: blurred(today, varying))
        lost = list(losses(released, today, name))
        self.assertFalse(lost, "\n".join(lost))

    def start_redis(self):
        redis = self.spawn("redis", "redis-server", "--bind", "127.0.0.8", "--save", "")
        self.wait_for_port(redis, "127.0.0.8", 6379, "t")
        return redis

    def run_with_redis(self, config):
        node = self.spawn("node", BLUELIGHT, "run", "--json", config)
        wait_until(lambda: "ready" in node.log() and self.ctl("status")["redis_up"],
                   lambda: f"the node to be in step with Redis:\n{node.log()}")
        return node
