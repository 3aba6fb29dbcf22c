"""The libraries and headers still serve a program that was written against a release."""

import re
import shutil

from tests.released import abi
from tests.released.releases import for_each_release
from tests.support.command import BLUELIGHT, ROOT, CommandTest

STRICT = "-Wall -Wextra -Wpedantic -Werror"
ARGUMENTS = "node.toml invite-112-dialled.sip"
INCLUDES = [ROOT / top / "include" for top in ("parser", "rules", "dataplane")]
LIBRARIES = BLUELIGHT.parents[1] / "packaging"
FIRST = ROOT / "tests" / "released" / "0.1.0-824e837"


class Libraries:
    def build_and_run(self, compiler, source, includes):
        search = " ".join(f"-I{each}" for each in includes)
        return self.shell(
            f"{compiler} {STRICT} {search} {self.release}/programs/{source} -o program"
            f" -L{LIBRARIES} -lbluelight; LD_LIBRARY_PATH={LIBRARIES} ./program {ARGUMENTS}")

    def test_the_c_abi_has_only_gained_functions_and_members_at_the_end(self):
        for name, header in abi.HEADERS.items():
            with self.subTest(name):
                today = abi.describe(INCLUDES, header, *abi.exports(LIBRARIES / f"{name}.so"))
                path = self.release / f"{name}.abi"
                if self.is_being_pinned:
                    path.write_text(today)
                elif name == "libbluelight-parser" and self.release == FIRST:
                    continue
                report = abi.breaks(path.read_text(), today)
                self.assertFalse(report, report)

    def test_the_example_routes_with_its_own_header_and_with_todays(self):
        for includes in ([self.release / "programs"], INCLUDES):
            with self.subTest(includes[0]):
                self.assertRegex(
                    self.build_and_run("cc -std=c99", "embed.c", includes),
                    r"(?s)^INVITE urn:service:sos .*\nRoute: <sip:north@203.0.113.21;lr>")

    def test_a_cpp_program_builds_and_gets_the_same_results_and_counter_names(self):
        lines = self.build_and_run("c++ -std=c++17", "user.cc", INCLUDES).splitlines()
        self.assert_kept("user", sorted(lines))


class AbiCheck(CommandTest):
    """The check itself, on changed copies of a released header."""

    def report_on(self, old="", new="", without=None, soname="libbluelight.so.1",
                  version="BLUELIGHT_1"):
        include = shutil.copytree(FIRST / "programs", self.folder, dirs_exist_ok=True)
        header = include / abi.HEADERS["libbluelight"]
        self.assertIn(old, header.read_text())
        header.write_text(header.read_text().replace(old, new, 1))
        functions = set(re.findall(r"(bluelight_\w+)\(", header.read_text())) - {without}
        today = abi.describe([include], header, soname, dict.fromkeys(functions, version))
        return abi.breaks((FIRST / "libbluelight.abi").read_text(), today)

    def test_a_new_function_and_new_members_at_the_end_of_a_sized_struct_pass(self):
        for old, new in (
            ("} bluelight_host;", "void (*more)(void* user); } bluelight_host;"
                                  " int bluelight_more(const bluelight_host* host);"),
            ("} bluelight_decision;", "bluelight_text more; bool most; } bluelight_decision;"),
            ("} bluelight_registration;", "bool more; } bluelight_registration;"),
        ):
            with self.subTest(new):
                self.assertEqual(self.report_on(old, new), "")

    def test_any_other_change_to_a_type_or_an_enumerator_fails(self):
        for old, new, named in (
            ("uint32_t seconds;", "uint64_t seconds;", "seconds"),
            ("uint32_t seconds;", "int32_t seconds; void* more;", "seconds"),
            ("uint32_t seconds;", "uint32_t lifetime;", "lifetime"),
            ("uint32_t seconds;", "", "seconds"),
            ("bool has_streams;", "bool more; bool has_streams;", "has_streams"),
            ("bool get_will_do;", "bool get_will_do; bool more;", "bluelight_fetch"),
            ("} bluelight_flow;", "uint32_t more; } bluelight_flow;", "bluelight_flow"),
            ("} bluelight_server;", "uint32_t more; } bluelight_server;", "bluelight_server"),
            ("bytes, bool is_emergency);", "bytes);", "send"),
            ("uint32_t seconds_to_live", "uint64_t seconds_to_live", "bluelight_engine_resolved"),
            ("BLUELIGHT_BUSY = 9", "BLUELIGHT_BUSY = 11", "BLUELIGHT_BUSY"),
            ("BLUELIGHT_TLS = 2", "BLUELIGHT_TLS = 3", "BLUELIGHT_TLS"),
            ("BLUELIGHT_UDP = 0", "BLUELIGHT_DATAGRAM = 0", "BLUELIGHT_UDP"),
            ("const char* bluelight_version(void);", "", "bluelight_version"),
        ):
            with self.subTest(f"{old} to {new}"):
                self.assertIn(named, self.report_on(old, new))

    def test_a_function_that_is_not_exported_another_soname_or_symbol_version_fails(self):
        self.assertIn("bluelight_classify", self.report_on(without="bluelight_classify"))
        self.assertIn("SONAME", self.report_on(soname="libbluelight.so.2"))
        self.assertIn("Removed", self.report_on(version="BLUELIGHT_2"))


globals().update(for_each_release(Libraries))
