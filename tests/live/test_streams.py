"""TCP and TLS: framing, limits, peers that misbehave, and certificates."""

import socket
import ssl

from tests.live.network import LiveTest, host_port, wait_until
from tests.live.operated import expect
from tests.live.sockets import (connect, datagram_socket, make_certificates, read_message, request,
                                response, status)

NODE = ("127.0.0.1", 5060)
CONFIG = """
network = "op.example"
pcscf = {{ listen = "127.0.0.1", ecscf = [{ecscf}]{pcscf} }}
control.socket = "control"
dataplane.workers = 2
{more}
"""
TLS = 'tls = { certificate = "node.pem", key = "node.key", authorities = "ca.pem"%s }'
UDP_HOP = '"sip:127.0.0.20;transport=udp"'


def ping():
    return request("OPTIONS", "sip:127.0.0.1")


class StreamTest(LiveTest):
    def start(self, more="", ecscf=UDP_HOP, pcscf=""):
        self.node = self.start_node(CONFIG.format(more=more, ecscf=ecscf, pcscf=pcscf))
        self.ecscf = datagram_socket(self, "127.0.0.20")

    def call_over(self, stream, transport="TCP"):
        invite = request(transport=transport)
        stream.sendall(invite)
        call_id = invite.split(b"\r\n")[4]
        while call_id + b"\r\n" not in (forwarded := self.ecscf.recv(65535)):
            pass
        self.ecscf.sendto(response(forwarded), NODE)
        self.assertEqual([status(read_message(stream)) for _ in range(2)], [100, 200])

    def listener(self, address, port=5060):
        server = self.enterContext(socket.create_server((address, port)))
        server.settimeout(10)
        return server

    def accept(self, server):
        stream = self.enterContext(server.accept()[0])
        stream.settimeout(10)
        return stream

    def ends_of(self, stream):
        """What the kernel knows of both ends of a connection, in a line for each."""
        own, other = host_port(*stream.getsockname()), host_port(*stream.getpeername())
        return self.shell(f"ss -HOtni '( src {own} dst {other} ) or ( src {other} dst {own} )'")


class Streams(StreamTest):
    def test_a_ping_gets_a_pong_and_messages_may_be_cut_anywhere(self):
        self.start()
        stream = connect(self)
        stream.sendall(b"\r\n\r\n")
        self.assertEqual(stream.recv(9), b"\r\n")
        for byte in ping() + ping():
            stream.sendall(bytes([byte]))
        self.assertEqual([status(read_message(stream)) for _ in range(2)], [200, 200])

    def test_a_peer_that_closes_its_half_still_gets_its_answer(self):
        self.start()
        stream = connect(self)
        stream.sendall(ping())
        stream.shutdown(socket.SHUT_WR)
        self.assertEqual(status(read_message(stream)), 200)
        self.assertEqual(read_message(stream), b"")

    def test_an_oversized_message_gets_513_and_the_connection_goes_on(self):
        self.start()
        stream = connect(self)
        stream.sendall(request(body=b"x" * 300000))
        self.assertEqual(status(read_message(stream)), 513)
        self.call_over(stream)

    def test_lost_framing_is_answered_and_closes_only_that_connection(self):
        self.start()
        bystander = connect(self)
        for broken, answer in ((request().replace(b"Length: 0", b"Length: x"), 400),
                               (request(headers=["Subject: " + "x" * 300000]), 513)):
            stream = connect(self)
            stream.sendall(broken + ping())
            self.assertEqual(status(read_message(stream)), answer)
            self.assertEqual(read_message(stream), b"")
        self.call_over(bystander)
        self.assertEqual(self.stop_node(self.node)["connection_lost_framing"], 2)

    def test_peers_that_stall_delay_nobody_and_are_closed(self):
        self.start('connections.stall_timeout = "500ms"')
        silent, halfway = connect(self), connect(self)
        halfway.sendall(request()[:100])
        deaf = self.enterContext(socket.socket())
        deaf.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
        deaf.connect(NODE)
        deaf.sendall(b"".join(ping() for _ in range(1500)))
        self.call_over(connect(self, "127.0.1.11"))
        self.assertEqual((read_message(halfway), read_message(silent)), (b"", b""))
        self.wait_for_counter("connection_timed_out", 3)
        self.assertEqual(self.stop_node(self.node)["connection_timed_out"], 3)

    def test_connections_are_bounded_and_an_emergency_call_keeps_or_gets_one(self):
        self.start("connections = { total = 16, per_source = 4 }")
        caller = connect(self)
        self.call_over(caller)
        for sources, bound in ((["127.0.1.10"] * 50, 4),
                               ([f"127.0.2.{n}" for n in range(1, 99)], 16)):
            for source in sources:
                last = connect(self, source)
            last.sendall(ping())
            read_message(last)
            self.assertEqual(
                len(self.shell("ss -Htn state established sport = 5060").splitlines()), bound)
        self.call_over(caller)
        self.call_over(connect(self, "127.0.1.11"))

    def test_our_connection_is_reused_and_replaced_when_it_ends(self):
        self.start(ecscf='"sip:127.0.0.21;transport=tcp"')
        server, handset = self.listener("127.0.0.21"), datagram_socket(self, "127.0.1.10")
        for _ in range(2):
            for _ in range(3):
                handset.sendto(request(transport="UDP", body=b"x" * 60000), NODE)
                handset.recv(65535)
            stream = self.accept(server)
            for _ in range(3):
                stream.sendall(response(read_message(stream)))
                self.assertEqual(status(handset.recv(65535)), 200)
            stream.shutdown(socket.SHUT_WR)
            wait_until(lambda: "ESTAB" not in self.ends_of(stream), "the FIN to arrive")
            stream.close()
            # One thread serves all connections, so it has seen the end before a later ping.
            later = connect(self)
            later.sendall(b"\r\n\r\n")
            self.assertEqual(later.recv(9), b"\r\n")
        self.assertEqual(self.stop_node(self.node)["connection_opened"], 2)

    def test_an_emergency_does_not_wait_behind_ordinary_bytes_to_the_same_server(self):
        hop = '"sip:127.0.0.21;transport=tcp"'
        self.start("probes.enabled = false", hop, f", icscf = {hop}")
        server, handset = self.listener("127.0.0.21"), datagram_socket(self, "127.0.1.10")
        for _ in range(100):
            handset.sendto(request("REGISTER", "sip:op.example", "UDP", body=b"x" * 60000), NODE)
            # Its answer shows that the node's socket has room for the next.
            handset.sendto(request("OPTIONS", "sip:127.0.0.1", "UDP"), NODE)
            expect(handset, b"SIP/2.0 200")
        self.wait_for_counter("dropped_stream_queue_full")
        self.accept(server)  # It is never read.
        handset.sendto(request(transport="UDP"), NODE)
        self.assertTrue(read_message(self.accept(server)).startswith(b"INVITE urn:service:sos "))
        self.assertGreater(self.stop_node(self.node)["dropped_stream_queue_full"], 0)

    def test_a_large_request_falls_back_to_udp_if_tcp_is_refused_or_never_answered(self):
        self.start(ecscf='"sip:127.0.0.20", "sip:127.0.0.21"')
        # With its backlog full, a listener ignores further SYNs.
        self.listener("127.0.0.21").listen(0)
        connect(self, node=("127.0.0.21", 5060))
        second = datagram_socket(self, "127.0.0.21")
        connect(self).sendall(request(body=b"x" * 2000))
        for ecscf in (self.ecscf, second):
            invite = ecscf.recv(65535)
            self.assertIn(b"\r\nVia: SIP/2.0/UDP 127.0.0.1:5060", invite)
            ecscf.sendto(response(invite, 480), NODE)
        self.assertEqual(self.stop_node(self.node)["sent_over_udp_instead"], 2)


class Tls(StreamTest):
    def setUp(self):
        super().setUp()
        make_certificates(self)

    def handset(self, certificate=None):
        context = ssl.create_default_context(cafile=self.folder / "ca.pem")
        if certificate:
            context.load_cert_chain(
                self.folder / f"{certificate}.pem",
                self.folder / f"{certificate}.key")
        plain = connect(self, node=("127.0.0.1", 5061))
        return self.enterContext(context.wrap_socket(plain, server_hostname="127.0.0.1"))

    def is_served(self, certificate):
        try:
            stream = self.handset(certificate)
            stream.sendall(ping())
            return bool(read_message(stream))
        except OSError:
            return False

    def test_client_certificates_are_optional_or_required(self):
        for policy, served in (("", [True] * 3), ("optional", [True, True, False]),
                               ("required", [False, True, False])):
            with self.subTest(policy):
                more = TLS % (f', client_certificates = "{policy}"' if policy else "")
                self.start(more, pcscf=", tls_port = 5061")
                self.assertEqual([self.is_served(name)
                                 for name in (None, "handset", "stranger")], served)
                self.stop_node(self.node)
                self.ecscf.close()

    def test_the_cores_certificate_must_be_trusted_and_for_its_address(self):
        self.start(TLS % "", f'"sips:127.0.0.21", {UDP_HOP}', ", tls_port = 5061")
        server = self.listener("127.0.0.21", 5061)
        for name in ("stranger", "node", "psap"):
            handset = self.handset()
            handset.sendall(request(transport="TLS"))
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(self.folder / f"{name}.pem", self.folder / f"{name}.key")
            if name != "psap":
                with self.assertRaises(OSError):
                    context.wrap_socket(self.accept(server), server_side=True)
                self.ecscf.sendto(response(self.ecscf.recv(65535)), NODE)
            else:
                stream = self.enterContext(
                    context.wrap_socket(self.accept(server), server_side=True))
                while (invite := read_message(stream)).startswith(b"OPTIONS"):
                    pass
                self.assertIn(b"\r\nVia: SIP/2.0/TLS 127.0.0.1:5061", invite)
                stream.sendall(response(invite))
            self.assertEqual([status(read_message(handset)) for _ in range(2)], [100, 200])

    def test_check_finds_a_key_that_does_not_fit(self):
        text = CONFIG.format(ecscf=UDP_HOP, pcscf="", more=(TLS % "").replace("node.key", "ca.key"))
        self.assertIn("tls.key is not the key of tls.certificate",
                      self.bluelight("check", self.write("node.toml", text), status=1)[1])
