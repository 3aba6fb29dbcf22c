from tests.live import sipp
from tests.live.network import LiveTest, wait_for_output, wait_until
from tests.live.sockets import datagram_socket, request

CONFIG = """
network = "op.example"
control.socket = "control"
dns.servers = ["127.0.0.53"]
pcscf = { listen = "127.0.0.1", ecscf = "sip:ecscf.op.example" }
ecscf = { listen = "127.0.0.2:5070" }
routing.default = "sip:psap.op.example"
"""


class Names(LiveTest):
    def start_dnsmasq(self, *records):
        dnsmasq = self.spawn("dnsmasq", "dnsmasq", "--no-daemon", "--conf-file=/dev/null",
                             "--no-resolv", "--no-hosts", "--bind-interfaces", "--local-ttl=1",
                             "--listen-address=127.0.0.53", "--local=/op.example/", *records)
        self.wait_for_port(dnsmasq, "127.0.0.53", 53)
        return dnsmasq

    def test_calls_follow_srv_records_and_go_on_when_dns_is_stopped(self):
        dnsmasq = self.start_dnsmasq(
            "--srv-host=_sip._udp.ecscf.op.example,e.op.example,5070",
            "--host-record=e.op.example,127.0.0.2",
            "--naptr-record=psap.op.example,10,10,s,SIP+D2T,,_desks._tcp.op.example",
            "--srv-host=_desks._tcp.op.example,spare.op.example,5060,20",
            "--srv-host=_desks._tcp.op.example,north.op.example,5060,10",
            "--host-record=north.op.example,127.0.0.21",
            "--host-record=spare.op.example,127.0.0.22")
        psap = sipp.start_psap(self, "127.0.0.21", 500, "-t", "t1")
        node = self.start_node(CONFIG)
        handset = sipp.start_handset(self, "invite-sos-cell", "127.0.1.10", 5061,
                                     "127.0.0.1:5060", 500)
        self.wait_for_counter("located_by_default", 100)
        self.wait_for_counter("connection_opened")
        self.end(dnsmasq)
        sipp.expect_success(self, handset, psap)
        counters = self.stop_node(node)
        self.assertGreater(counters["tolerated_name_failure"], 0)
        self.assertEqual(counters["failover"], 0)

    def test_a_node_that_starts_before_dns_finds_its_next_hop_later(self):
        self.start_node(CONFIG.replace("ecscf.op.example", "plain.op.example"))
        handset, ecscf = datagram_socket(self, "127.0.1.10"), datagram_socket(self, "127.0.0.20")
        self.wait_for_counter("tolerated_name_failure")
        dnsmasq = self.start_dnsmasq("--host-record=plain.op.example,127.0.0.20", "--log-queries")
        wait_for_output(dnsmasq, "plain.op.example is 127.0.0.20")
        ecscf.setblocking(False)

        def call_arrives():
            handset.sendto(request(transport="UDP"), ("127.0.0.1", 5060))
            try:
                return ecscf.recv(65535).startswith(b"INVITE")
            except BlockingIOError:
                return False

        wait_until(call_arrives, "a call to reach the resolved address")
