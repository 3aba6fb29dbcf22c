"""The ways to the libraries that build them again. They take minutes, so `.ci/run` names them."""

from tests.live.network import wait_until
from tests.live.sockets import datagram_socket, request
from tests.packaging.user import POP, UserTest


class FromSource(UserTest):
    def test_as_a_meson_subproject_from_a_git_url_without_dpdk(self):
        self.copy_sources("origin")
        self.sh(
            "cd origin; git init -q; git add .;"
            " git -c user.name=test -c user.email=test@example.invalid commit -qm all"
        )
        (self.folder / "subprojects").mkdir()
        self.write(
            "subprojects/bluelight.wrap",
            f"[wrap-git]\nurl = file://{self.folder}/origin\nrevision = HEAD\n"
            "[provide]\ndependency_names = bluelight, bluelight-dpdk\n",
        )
        self.write(
            "meson.build",
            "project('user', 'c')\n"
            "executable('embed', 'embed.c', dependencies: dependency('bluelight'))\n",
        )
        self.sh(
            "meson setup out -Ddebug=false --force-fallback-for=bluelight"
            " -Dbluelight:dpdk=disabled && ninja -C out"
        )
        self.assert_routes("out/embed")
        self.assertFalse((self.folder / "out/subprojects/bluelight/tools").exists())

        self.sh(
            "meson configure out -Dbluelight:node=enabled"
            " -Dbluelight:tests=disabled -Dbluelight:benchmarks=disabled;"
            "ninja -C out subprojects/bluelight/tools/bluelight;"
            " out/subprojects/bluelight/tools/bluelight check node.toml"
        )

    def test_the_parser_alone_is_built_without_the_engines_libraries(self):
        self.copy_sources("source")
        log = self.sh(
            f"meson setup source out -Dengine=false -Dbuildtype=plain --prefix={self.folder}/root;"
            "meson install -C out"
        )
        self.assertNotRegex(log, "(?i)expat|sodium|toml|absl|boost|dpdk")
        self.use(self.folder / "root")
        self.write("pop.c", POP)
        self.assertEqual(
            self.sh("cc pop.c $(pkg-config --cflags --libs bluelight-parser) -o pop; ./pop"),
            "<sip:b>",
        )

    def test_from_debian_packages(self):
        self.copy_sources("source")
        self.sh(
            "(cd source; DEB_BUILD_OPTIONS='noopt noautodbgsym'"
            " dpkg-buildpackage --build=binary --no-sign);"
            "for package in *.deb; do dpkg-deb --extract $package root; done"
        )
        root = self.folder / "root"
        self.use(root / "usr")
        self.sh(
            "cc root/usr/share/doc/libbluelight-dev/examples/embed.c"
            " $(pkg-config --cflags --libs bluelight) -o embed;"
            "cc embed_dpdk.c $(pkg-config --cflags --libs bluelight-dpdk) -o embed_dpdk"
        )
        self.assert_routes("./embed")
        self.assertIn(
            "registrations",
            self.sh("man --warnings --local-file root/usr/share/man/man1/bluelight.1.gz"),
        )

        # The service's own commands and configuration, with the package's files where it puts them.
        unit = dict(
            line.split("=", 1)
            for line in (root / "lib/systemd/system/bluelight.service").read_text().splitlines()
            if line.startswith("Exec")
        )
        mounts = (
            "mount -t tmpfs none /run; mount -t tmpfs none /var/log;"
            " mkdir /run/bluelight /var/log/bluelight;"
            f"for folder in etc usr/bin; do"
            f" mount -t overlay -o lowerdir={root}/$folder:/$folder none /$folder; done"
        )
        node = self.spawn(
            "node", "unshare", "--mount", "sh", "-ec", f"{mounts}; exec {unit['ExecStart']}"
        )
        wait_until(lambda: "ready" in node.log(), node.log)
        self.assertIn(
            "reloaded: true",
            self.shell(unit["ExecReload"], ["nsenter", "--mount", f"--target={node.pid}"]),
        )
        psap = datagram_socket(self, "127.0.0.20")
        datagram_socket(self, "127.0.1.10").sendto(
            request(uri="tel:112", transport="UDP"), ("127.0.0.1", 5060)
        )
        self.assertTrue(psap.recv(65535).startswith(b"INVITE urn:service:sos "))
