"""Headless Chromium, driven through its debugging pipe."""

import base64
import json
import os
import subprocess

from tests.live.network import wait_until

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update",
         "--remote-debugging-pipe", "--window-size=1280,1100"]


class Browser:
    def __init__(self, test):
        flags = FLAGS + ["--no-sandbox"] * (os.geteuid() == 0)
        self.process = subprocess.Popen(
            ["sh", "-c", 'exec timeout 120 chromium "$@" 3<&0 4>&1 >/dev/null 2>&1', "sh", *flags,
             f"--user-data-dir={test.folder}/chromium"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        test.addCleanup(self.close)
        self.count, self.session, self.requested = 0, {}, []
        target = self.ask("Target.createTarget", url="about:blank")
        self.session = self.ask("Target.attachToTarget", flatten=True, **target)
        self.ask("Network.enable")

    def close(self):
        self.process.communicate(b'{"id": 0, "method": "Browser.close"}\0')

    def ask(self, method, **parameters):
        self.count += 1
        command = {"id": self.count, "method": method, "params": parameters, **self.session}
        self.process.stdin.write(json.dumps(command).encode() + b"\0")
        self.process.stdin.flush()
        while True:
            octets = iter(lambda: self.process.stdout.read(1) or b"\0", b"\0")
            message = json.loads(b"".join(octets))
            if message.get("method") == "Network.requestWillBeSent":
                self.requested.append(message["params"]["request"]["url"])
            if message.get("id") == self.count:
                return message["result"]

    def value(self, expression):
        result = self.ask("Runtime.evaluate", expression=expression, returnByValue=True)
        assert "exceptionDetails" not in result, result
        return result["result"].get("value")

    def open(self, path):
        self.ask("Page.navigate", url=path.as_uri())
        wait_until(lambda: self.value("location.protocol + document.readyState") == "file:complete",
                   "the page")

    def each(self, selector, expression="e.innerText"):
        return self.value(f"[...document.querySelectorAll('{selector}')].map(e => {expression})")

    def boxes(self, selector):
        return self.each(selector, "e.getBoundingClientRect().toJSON()")

    def click(self, selector, index):
        self.value(f"document.querySelectorAll('{selector}')[{index}]"
                   ".scrollIntoView({block: 'nearest'})")
        box = self.boxes(selector)[index]
        for kind in ("mousePressed", "mouseReleased"):
            self.ask("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1,
                     x=box["x"] + box["width"] / 2, y=box["y"] + box["height"] / 2)

    def picture(self):
        return base64.b64decode(self.ask("Page.captureScreenshot")["data"])
