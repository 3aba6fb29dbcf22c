"""The check of the layers finds what it is there for, and the manual names real files."""

import re
import subprocess
import sys

from tests.support.command import ROOT, CommandTest


class Layers(CommandTest):
    def findings(self, path, text):
        for name, content in {"packaging/meson.build": "", path: text}.items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_text(content)
        done = subprocess.run([sys.executable, "-B", ROOT / ".ci" / "layers.py", self.folder],
                              capture_output=True, text=True, timeout=60)
        (self.folder / path).unlink()
        self.assertEqual(done.returncode, 1 if done.stdout else 0, done.stderr)
        return done.stdout

    def test_a_folder_includes_only_itself_and_those_below(self):
        for path, included, is_allowed in [
                ("rules/proxy/a.cc", "rules/transaction/b.h", True),
                ("rules/proxy/a.cc", "rules/proxy/b.h", True),
                ("rules/transaction/a.cc", "rules/proxy/b.h", False),
                ("rules/roles/pcscf/a.h", "rules/roles/ecscf/b.h", False),
                ("rules/api/a.cc", "dataplane/base/b.h", False),
                ("parser/grammar/a.rl", "rules/base/b.h", False),
                ("dataplane/node/a.cc", "tools/commands.h", False)]:
            found = self.findings(path, f'#include "{included}"\n')
            self.assertRegex(found, "^$" if is_allowed else f"{path}:1: .* may not include")

    def test_nothing_lies_loose(self):
        self.assertIn("lies in no layer", self.findings("rules/a.cc", ""))

    def test_include_holds_only_what_is_installed(self):
        self.assertIn("is not installed", self.findings("rules/include/bluelight/a.h", ""))

    def test_the_core_names_no_role(self):
        for text in ("if (role == RoleKind::kLrf) return;", "if (context.config->pcscf) return;"):
            self.assertIn("may not name a role", self.findings("rules/proxy/a.cc", text))

    def test_the_manual_names_only_files_that_exist(self):
        for page in ("CONTRIBUTING.md", "docs/architecture.md"):
            paths = re.findall(r"`((?:parser|rules|dataplane|tests|docs)/[\w/.]*)`",
                               (ROOT / page).read_text())
            self.assertGreater(len(paths), 10)
            self.assertEqual([path for path in paths if not (ROOT / path).exists()], [])
