"""The libraries as `meson install` leaves them."""

import re
from pathlib import Path

from tests.live.network import wait_until
from tests.live.sockets import datagram_socket, request
from tests.packaging.user import POP, UserTest
from tests.released.abi import HEADERS
from tests.support.command import BLUELIGHT

EXPORTED = (Path(__file__).parent / "exported.txt").read_text().split()
STRICT = "-Wall -Wextra -Wpedantic -Werror"


class Installed(UserTest):
    def setUp(self):
        super().setUp()
        self.sh(
            f"meson install --no-rebuild -C {BLUELIGHT.parents[1]} --destdir {self.folder}/root"
        )
        self.prefix = next((self.folder / "root").rglob("include")).parent
        self.use(self.prefix)

    def test_the_example_builds_with_pkg_config_alone_shared_or_static(self):
        self.assertNotRegex(self.sh("pkg-config --cflags --libs --static bluelight"), "dpdk|rte_")
        self.sh(f"cc -std=c99 {STRICT} embed.c $(pkg-config --cflags --libs bluelight) -o embed")
        self.assert_routes("./embed")
        self.assertNotRegex(self.sh("ldd embed"), "rte_|curl|ssl")
        self.sh(
            f"rm {self.libraries}/libbluelight.so*;"
            "cc embed.c $(pkg-config --cflags --libs --static bluelight) -o static"
        )
        self.assert_routes("./static")
        self.assertIn(
            "north",
            self.sh(f"{self.prefix}/bin/bluelight explain node.toml invite-112-dialled.sip"),
        )

    def test_the_b2bua_builds_with_the_installed_header_alone(self):
        self.sh(f"cc -std=c99 {STRICT} b2bua.c $(pkg-config --cflags --libs bluelight) -o b2bua")

    def test_a_program_that_only_parses_and_edits_needs_only_the_vector_library(self):
        self.write("pop.c", POP)
        flags = "$(pkg-config --cflags --libs bluelight-parser)"
        self.assertEqual(self.sh(f"cc -std=c99 {STRICT} pop.c {flags} -o pop; ./pop"), "<sip:b>")
        self.assertCountEqual(
            re.findall(r"lib([\w+-]+)\.so\S* =>", self.sh("ldd pop")),
            ["bluelight-parser", "hwy", "stdc++", "m", "gcc_s", "c"],
        )
        flags = "$(pkg-config --cflags --libs --static bluelight-parser)"
        self.assertNotRegex(self.sh(f"echo {flags}"), "expat|sodium|toml|absl")
        self.sh(f"rm {self.libraries}/libbluelight-parser.so*; cc pop.c {flags} -o static")
        self.assertEqual(self.sh("./static"), "<sip:b>")

    def test_cmake_finds_it_for_c_and_for_cpp17(self):
        self.write(
            "load.cc",
            "#include <bluelight/bluelight.hpp>\n"
            'int main() { return bluelight::Config("node.toml").warnings().size(); }\n',
        )
        self.write(
            "CMakeLists.txt",
            f"""cmake_minimum_required(VERSION 3.16)
project(user C CXX)
set(CMAKE_CXX_STANDARD 17)
add_compile_options({STRICT})
find_package(PkgConfig REQUIRED)
pkg_check_modules(bluelight REQUIRED IMPORTED_TARGET bluelight)
link_libraries(PkgConfig::bluelight)
add_executable(embed embed.c)
add_executable(load load.cc)
""",
        )
        self.sh("cmake -G Ninja -B out . && ninja -C out && out/load")
        self.assert_routes("out/embed")

    def test_only_the_c_interface_is_exported_and_nothing_prints_exits_or_takes_signals(self):
        include = self.prefix / "include"
        for name, header in HEADERS.items():
            library = self.libraries / f"{name}.so"
            self.assertIn(f"[{name}.so.1]", self.sh(f"readelf -d {library}"))
            defined = self.sh(f"nm -D --defined-only --just-symbols {library}").split()
            declared = re.findall(r"\w+", self.sh(f"cc -E -I{include} {include}/{header}"))
            expected = [symbol + "@@BLUELIGHT_1" for symbol in EXPORTED if symbol in declared]
            self.assertCountEqual(defined, ["BLUELIGHT_1", *expected])
            used = self.sh(f"nm -D --undefined-only --demangle --just-symbols {library}")
            self.assertEqual(
                re.findall(
                    r"^(?:_?exit|signal|sigaction|pthread_create|"
                    r"f?puts|_*f?printf\w*|perror|"
                    r"stderr|stdout|std::c(?:out|err|log)|std::thread::\w+)\b",
                    used,
                    re.MULTILINE,
                ),
                [],
            )

    def test_the_dpdk_example_routes_a_call_on_its_own_port(self):
        self.assertIn("rte_eal", self.sh("pkg-config --libs bluelight-dpdk"))
        self.sh("cc embed_dpdk.c $(pkg-config --cflags --libs bluelight-dpdk) -o embed_dpdk")
        program = self.spawn(
            "embed_dpdk",
            "env",
            f"LD_LIBRARY_PATH={self.libraries}",
            "./embed_dpdk",
            *"--no-huge --no-pci --no-shconf --no-telemetry -m 256".split(),
            "--vdev",
            "net_tap0,iface=sip0",
            "--",
            "node.toml",
        )
        wait_until(lambda: "ready" in program.log(), program.log)
        self.add_addresses("sip0", ["192.0.2.100", "203.0.113.20"])
        handset, psap = datagram_socket(self, "192.0.2.100"), datagram_socket(self, "203.0.113.20")
        handset.sendto(
            request(uri="tel:112", transport="UDP", body=b"x" * 3000), ("192.0.2.1", 5060)
        )
        self.assertRegex(psap.recv(65535), rb"(?s)^INVITE urn:service:sos .*\nx{3000}$")
        self.end(program)
        self.assertEqual(program.returncode, 0, program.log())
        self.assertIn("located_by_default 1", program.log())
