"""Connections that end under a call, and those that must not be ended (RFC 3261 17.1.4, 18.2.2)."""

import re
import socket
import ssl

from tests.live.network import wait_until
from tests.live.sockets import (connect, datagram_socket, go_silent, hear_again,
                                make_certificates, read_message, request, reset, response, status)
from tests.live.test_streams import NODE, TLS, StreamTest, ping

ENDINGS = {
    "reset": reset,
    "FIN": socket.socket.close,
    "half closed": lambda stream: stream.shutdown(socket.SHUT_WR),
    "silence": go_silent,
}
ECSCF = """
network = "op.example"
trusted = ["127.0.1.0/24"]
probes.enabled = false
ecscf.listen = "127.0.0.1"
routing.default = "sip:psap@127.0.0.21;transport={transport}"
{more}
"""


def with_via(message, sent_by):
    return message.replace(b"ue.invalid;rport", sent_by.encode(), 1)


def final(receive):
    while status(message := receive()) < 200:
        pass
    return status(message)


class TowardsAPsap(StreamTest):
    def start(self, transport="tcp", more=""):
        self.node = self.start_node(ECSCF.format(transport=transport, more=more))
        self.psap = self.listener("127.0.0.21", 5061 if transport == "tls" else 5060)
        self.pcscf = datagram_socket(self, "127.0.1.10")

    def dial(self):
        self.pcscf.sendto(request(transport="UDP"), NODE)

    def is_drained(self, stream):
        queues = [line.split()[1:3] for line in self.ends_of(stream).splitlines()]
        return queues == [["0", "0"]] * 2

    def answer(self, stream):
        invite = read_message(stream)
        stream.sendall(response(invite))
        self.assertEqual(final(lambda: self.pcscf.recv(65535)), 200)
        return invite

    def test_a_call_finds_its_way_when_the_connection_ended_before_it(self):
        self.start()
        self.dial()
        self.answer(stream := self.accept(self.psap))
        for name, end in ENDINGS.items():
            with self.subTest(name):
                end(stream)
                self.dial()
                self.answer(stream := self.accept(self.psap))
        self.assertEqual(self.stop_node(self.node)["connection_timed_out"], 1)

    def test_an_invite_is_repeated_when_the_connection_ends_after_it(self):
        for name, end in ENDINGS.items():
            for trying in (False, True):
                with self.subTest(name, trying=trying):
                    self.start()
                    self.dial()
                    invite = read_message(stream := self.accept(self.psap))
                    if trying:
                        stream.sendall(response(invite, 100))
                    wait_until(lambda: self.is_drained(stream), "both ends to read and acknowledge")
                    end(stream)
                    self.assertEqual(self.answer(self.accept(self.psap)), invite)
                self.stop_node(self.node)
                self.psap.close()
                self.pcscf.close()

    def test_silence_is_found_under_tls_too(self):
        make_certificates(self)
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(self.folder / "psap.pem", self.folder / "psap.key")
        self.start("tls", TLS % "" + "\necscf.tls_port = 5061")
        for _ in range(2):
            self.dial()
            stream = self.enterContext(
                context.wrap_socket(self.accept(self.psap), server_side=True))
            self.answer(stream)
            go_silent(stream)
        self.assertEqual(self.stop_node(self.node)["connection_timed_out"], 1)


class TowardsAHandset(StreamTest):
    def test_an_answer_opens_a_connection_when_the_callers_is_gone(self):
        self.start('timers.handset.t1 = "300ms"')
        handset = self.listener("127.0.1.10", 5070)
        for name, end in ENDINGS.items():
            if name == "half closed":  # That one still carries the answer.
                continue
            with self.subTest(name):
                stream = connect(self)
                stream.sendall(with_via(request(), "127.0.1.10:5070"))
                self.assertEqual(status(read_message(stream)), 100)
                invite = self.ecscf.recv(65535)
                end(stream)
                self.ecscf.sendto(response(invite), NODE)
                ours = self.accept(handset)
                self.assertEqual(status(read_message(ours)), 200)
                reset(ours)

    def test_a_handset_behind_a_nat_gets_its_answer_after_a_gap_in_the_radio(self):
        self.start('timers.handset.t1 = "100ms"')
        stream = connect(self)
        stream.sendall(with_via(request(), "10.0.0.7"))
        self.assertEqual(status(read_message(stream)), 100)
        go_silent(stream)
        self.ecscf.sendto(response(self.ecscf.recv(65535)), NODE)
        # That takes 1.4 s or more, and a handset that we could reach otherwise gets 3 * T1.
        wait_until(lambda: re.search("backoff:[3-9]", self.ends_of(stream)),
                   "the node's TCP to repeat the answer three times")
        hear_again(stream)
        self.assertEqual(status(read_message(stream)), 200)

    def test_a_large_request_does_not_take_a_neighbours_connection_from_the_same_port(self):
        self.start()
        handset, neighbour = datagram_socket(self, "127.0.1.99"), self.enterContext(socket.socket())
        neighbour.bind(handset.getsockname())
        neighbour.connect(NODE)
        handset.sendto(with_via(request(transport="UDP"), "127.0.1.99"), NODE)
        invite = self.ecscf.recv(65535)
        self.ecscf.sendto(response(invite, 200, ["Contact: <sip:127.0.0.20>"]), NODE)
        self.assertEqual(final(lambda: handset.recv(65535)), 200)
        route, call_id = (re.search(rf"\n{name}: (.*)\r".encode(), invite)[1].decode()
                          for name in ("Record-Route", "Call-ID"))
        info = ["INFO sip:ue.invalid SIP/2.0", "Via: SIP/2.0/UDP 127.0.0.20;branch=z9hG4bKi",
                "From: <urn:service:sos>;tag=2", "To: <sip:a@ue.invalid>;tag=1", "CSeq: 1 INFO",
                f"Call-ID: {call_id}", f"Route: {route}", "Content-Length: 2000", "", "x" * 2000]
        self.ecscf.sendto("\r\n".join(info).encode(), NODE)
        self.assertTrue(handset.recv(65535).startswith(b"INFO "))

    def test_stray_bytes_between_messages_cost_no_call(self):
        self.start()
        stream = connect(self)
        for stray in (b"\0", b"\n", b"\r\0\r\n\0"):
            stream.sendall(stray)
            self.call_over(stream)


class EvictionOrder(StreamTest):
    def start(self, more):
        super().start(more + "\nprobes.enabled = false",
                      pcscf=', icscf = "sip:127.0.0.20;transport=udp"')

    def register(self, stream, user="a", seconds=600):
        contact = f"<sip:{user}@10.0.0.1>;expires={seconds}"
        stream.sendall(re.sub(rb"(To|From): <.*?>", rb"\1: <sip:%s@op.example>" % user.encode(),
                              request("REGISTER", "sip:op.example"))
                       .replace(b"<sip:ue.invalid>", contact.encode()))
        granted = [f"Contact: {contact}", f"P-Associated-URI: <sip:{user}@op.example>",
                   "Service-Route: <sip:127.0.0.20;lr>"]
        self.ecscf.sendto(response(self.ecscf.recv(65535), 200, granted), NODE)
        self.assertEqual(status(read_message(stream)), 200)
        return stream

    def is_open(self, stream):
        stream.sendall(ping())
        return read_message(stream) != b""

    def test_a_registered_connection_is_not_closed_as_idle(self):
        self.start('connections.idle_timeout = "500ms"')
        registered = self.register(connect(self))
        for _ in range(2):  # It outlasts two idle connections, one after the other.
            self.assertTrue(self.is_open(other := connect(self)))
            self.assertEqual(read_message(other), b"")
        self.register(registered, seconds=0)
        self.assertEqual(read_message(registered), b"")

    def test_handsets_that_are_registered_behind_one_nat_do_not_evict_each_other(self):
        self.start("connections.per_source = 4")
        streams = [self.register(connect(self), f"user{number}") for number in range(12)]
        self.assertTrue(all(self.is_open(stream) for stream in streams))

    def test_a_new_connection_outlasts_old_ones_until_it_has_spoken(self):
        self.start("connections = { total = 16, per_source = 8 }")
        for sources in (["127.0.1.10"] * 8, [f"127.0.2.{number}" for number in range(1, 17)]):
            for source in sources:
                self.assertTrue(self.is_open(connect(self, source)))
            caller = connect(self, sources[0])
            for source in sources[:6]:
                self.assertTrue(self.is_open(connect(self, source)))
            self.call_over(caller)
