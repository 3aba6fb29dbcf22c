"""A scripted PSAP on UDP, which rings and answers every call.

usage: psap.py NAME ADDRESS PORT
"""

import re
import socket
import sys
import threading

ANSWER = "v=0\r\no=- 1 1 IN IP4 {0}\r\ns=-\r\nc=IN IP4 {0}\r\nt=0 0\r\nm=audio 9 RTP/AVP 8\r\n"


def lines_of(message: str, names: str) -> list[str]:
    head = message.partition("\r\n\r\n")[0]
    return re.findall(rf"^(?:{names}):[^\r]*", head, re.MULTILINE)


class Psap:
    def __init__(self, name: str, address: tuple[str, int]) -> None:
        self.name = name
        self.address = address
        self.alive = True
        self.requests: list[str] = []
        self._socket = socket.socket(type=socket.SOCK_DGRAM)
        self._socket.bind(address)
        threading.Thread(target=self._serve, daemon=True).start()

    def _serve(self) -> None:
        while True:
            data, sender = self._socket.recvfrom(65535)
            request = data.decode(errors="replace")
            if not self.alive or request.startswith("ACK "):
                continue
            self.requests.append(request)
            if request.startswith("INVITE "):
                self._socket.sendto(self._response(request, "180 Ringing"), sender)
                answer = ANSWER.format(self.address[0])
                self._socket.sendto(self._response(request, "200 OK", answer), sender)
            else:
                self._socket.sendto(self._response(request, "200 OK"), sender)

    def _response(self, request: str, status: str, body: str = "") -> bytes:
        to = lines_of(request, "To")[0]
        lines = [f"SIP/2.0 {status}", *lines_of(request, "Via|Record-Route|From|Call-ID|CSeq"),
                 to if ";tag=" in to else f"{to};tag={self.name}",
                 f"Contact: <sip:{self.name}@{self.address[0]}:{self.address[1]}>",
                 *(["Content-Type: application/sdp"] if body else []),
                 f"Content-Length: {len(body)}", "", body]
        return "\r\n".join(lines).encode()


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    Psap(sys.argv[1], (sys.argv[2], int(sys.argv[3])))
    threading.Event().wait()
