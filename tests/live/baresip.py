"""baresip as a handset, driven through its control port."""

import json
import socket

from tests.live.network import wait_for_output

CONFIG = """
sip_listen {address}:5060
sip_cafile {folder}/ca.pem
net_interface {address}
audio_source ausine,440
audio_player aubridge,none
audio_alert aubridge,none
audio_srate 48000
ctrl_tcp_listen {address}:4444
module_path /usr/lib/baresip/modules
module opus.so
module ausine.so
module aubridge.so
module g711.so
module_tmp account.so
module_app menu.so
module_app ctrl_tcp.so
"""


class Baresip:
    def __init__(self, test, user, address, proxy):
        home = test.folder / user
        home.mkdir()
        (home / "config").write_text(CONFIG.format(address=address, folder=test.folder))
        transport = proxy.partition(";")[2]
        (home / "accounts").write_text(
            f'<sip:{user}@op.example;{transport}>;auth_pass=secret;outbound="{proxy}";regint=600\n')
        self.process = test.spawn(user, "baresip", "-f", home)
        test.wait_for_port(self.process, address, 4444, "t")
        self.control = test.enterContext(socket.create_connection((address, 4444), 10))
        self.events = test.enterContext(self.control.makefile("rb"))
        wait_for_output(self.process, "200 OK")

    def do(self, command, params=""):
        text = json.dumps({"command": command, "params": params}).encode()
        self.control.sendall(b"%d:%s," % (len(text), text))

    def expect(self, kind):
        try:
            while True:
                size = int(b"".join(iter(lambda: self.events.read(1) or b":", b":")))
                event = json.loads(self.events.read(size + 1)[:-1])
                if event.get("type") == kind:
                    return event
        except (TimeoutError, ValueError) as fault:
            raise AssertionError(f"no {kind}:\n{self.process.log()}") from fault
