"""What a user of the libraries does, in a folder outside the checkout."""

import os
import re
import shutil
import subprocess

from tests.live.network import LiveTest
from tests.support.command import EXAMPLE, ROOT, SAMPLES

POP = r"""#include <bluelight/message.h>
#include <stdio.h>

int main(void) {
  static const char bytes[] = "BYE sip:a SIP/2.0\r\nRoute: <sip:a>, <sip:b>\r\n\r\n";
  bluelight_message* message = bluelight_message_new();
  bluelight_text route = {"", 0};
  bluelight_message_parse(message, (bluelight_text){bytes, sizeof bytes - 1}, false, NULL);
  bluelight_message_remove_value(message, BLUELIGHT_ROUTE, 0);
  bluelight_message_commit(message);
  bluelight_message_value(message, BLUELIGHT_ROUTE, 0, &route);
  return printf("%.*s", (int)route.size, route.data) < 0;
}
"""


class UserTest(LiveTest):
    def setUp(self):
        super().setUp()
        self.environment = dict(os.environ)
        for path in (*ROOT.glob("examples/*.c"), EXAMPLE, SAMPLES / "invite-112-dialled.sip"):
            shutil.copy(path, self.folder)

    def sh(self, script):
        done = subprocess.run(
            ["sh", "-ec", script],
            cwd=self.folder,
            env=self.environment,
            capture_output=True,
            text=True,
            timeout=1500,
        )
        self.assertEqual(done.returncode, 0, script + done.stdout[-4000:] + done.stderr[-4000:])
        return done.stdout

    def use(self, prefix):
        """Has the tools find what is installed there."""
        for described in prefix.rglob("bluelight*.pc"):
            described.write_text(re.sub("^prefix=.*", f"prefix={prefix}", described.read_text()))
        self.libraries = described.parents[1]
        self.environment |= {
            "PKG_CONFIG_PATH": str(described.parent),
            "LD_LIBRARY_PATH": str(self.libraries),
        }

    def assert_routes(self, program):
        sent = self.sh(f"{program} node.toml invite-112-dialled.sip")
        self.assertTrue(sent.startswith("INVITE urn:service:sos SIP/2.0\n"), sent)
        self.assertIn("\nRoute: <sip:north@203.0.113.21;lr>\n", sent)

    def copy_sources(self, name):
        """As git would give them."""
        self.sh(
            f"mkdir {name}; git -C {ROOT} ls-files -z --cached --others --exclude-standard"
            f" | tar -C {ROOT} --null --ignore-failed-read -T - -c | tar -C {name} -x"
        )
