import re

from tests.support.command import EXAMPLE, ROOT, CommandTest


class Usage(CommandTest):
    def test_every_subcommand_has_help(self):
        names = re.findall(r"^  ([a-z]+)  ", self.bluelight("--help")[0], re.MULTILINE)
        self.assertLessEqual({"run", "check", "parse", "explain", "replay"}, set(names))
        for name in names:
            self.assertIn(f"Usage: bluelight {name}", self.bluelight(name, "--help")[0])

    def test_bad_usage_is_2_and_bad_input_is_1(self):
        for arguments in ([], ["nonsense"], ["check"], ["check", "a", "--nonsense"]):
            self.bluelight(*arguments, status=2)
        for arguments in (["check"], ["run"], ["parse"], ["explain", EXAMPLE], ["replay", EXAMPLE]):
            self.assertIn("absent: ", self.bluelight(*arguments, "absent", status=1)[1])

    def test_check_reports_the_contents_or_every_fault(self):
        self.assertEqual(self.report("check", EXAMPLE)["psaps"], 4)
        self.assertEqual(self.report("check", EXAMPLE.parent / "lab/node.toml")["subscribers"], 2)
        broken = EXAMPLE.read_text().replace("trusted", "trustd").replace("0C2D", "0G")
        path = self.write("node.toml", broken)
        faults = self.report("check", path, status=1)["diagnostics"]
        self.assertEqual([fault["line"] for fault in faults], [3, 25])
        self.assertIn(f"{path}:3:1: error: unknown key", self.bluelight("check", path, status=1)[1])

    def test_files_are_relative_to_the_configuration(self):
        self.write("node.key", "0123456789abcdef")
        text = 'secret_file = "node.key"\n' + EXAMPLE.read_text()
        self.assertTrue(self.report("check", self.write("node.toml", text))["valid"])

    def test_the_conformance_page_names_only_tests_that_exist(self):
        sources = [path for path in (ROOT / "tests").rglob("*") if path.suffix in (".cc", ".py")]
        words = set(re.findall(r"\w+", "".join(path.read_text() for path in sources)))
        page = (ROOT / "docs" / "conformance.md").read_text()
        cited = re.findall(r"`([A-Z]\w+)\.(\w+|\*)`", page)
        self.assertGreater(len(cited), 40)
        self.assertEqual([name for name in cited if not set(name) - {"*"} <= words], [])
