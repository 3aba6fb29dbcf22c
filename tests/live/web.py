"""A location or LoST server that answers well, late, wrongly or not at all, by the path."""

import gzip
import ssl
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

PIDF = (b'<presence xmlns="urn:ietf:params:xml:ns:pidf"><tuple id="t"><status>'
        b'<geopriv xmlns="urn:ietf:params:xml:ns:pidf:geopriv10"><location-info>'
        b'<Point xmlns="http://www.opengis.net/gml"><pos>48.2 16.4</pos></Point>'
        b"</location-info></geopriv></status></tuple></presence>")
MAPPING = (b'<findServiceResponse xmlns="urn:ietf:params:xml:ns:lost1">'
           b"<mapping><uri>sip:lost@127.0.0.21</uri></mapping></findServiceResponse>")
ADDRESS = PIDF.decode().replace(
    '<Point xmlns="http://www.opengis.net/gml"><pos>48.2 16.4</pos></Point>',
    "<ca:civicAddress><country>PL</country><A3>Łódź</A3></ca:civicAddress>")
REDIRECT = b'<redirect xmlns="urn:ietf:params:xml:ns:lost1" target="%s" source="a.example"/>'


class Server(ThreadingHTTPServer):
    request_queue_size, block_on_close = 256, False


class Handler(BaseHTTPRequestHandler):
    disable_nagle_algorithm = True

    def setup(self):
        self.protocol_version = self.server.version
        self.server.connections.append(self.client_address)
        super().setup()

    def do_GET(self):
        self.server.asked.append(f"{self.command} {self.path}")
        self.rfile.read(int(self.headers["Content-Length"] or 0))
        kind, _, elsewhere = self.path[1:].partition("?")
        if kind == "silent":
            self.server.over.wait(30)
        elif kind == "trickle":
            self.answer(200, b"", {"Content-Length": 9999})
            while not self.server.over.wait(0.1):  # Slowness is the fault that it plays.
                self.wfile.write(b" ")
        elif kind == "redirect":
            self.answer(307, b"", {"Location": elsewhere or self.path})
        elif kind == "other":
            self.answer(303, b"", {"Location": "/good#part"})
        elif kind == "gzip":
            self.answer(200, gzip.compress(PIDF + b" " * int(elsewhere)),
                        {"Content-Encoding": "gzip"})
        elif kind == "latin2":
            self.answer(200, ADDRESS.encode("latin2"), {"Content-Type": "text/xml;charset=latin2"})
        elif kind == "onwards":
            self.answer(200, REDIRECT % elsewhere.encode())
        elif kind == "static" and self.command == "POST":
            self.answer(405, b"")
        else:
            bodies = {"huge": PIDF + b" " * 70000, "junk": b"<html>", "lost": MAPPING}
            self.answer(500 if kind == "error" else 200, bodies.get(kind, PIDF))

    do_POST = do_GET

    def answer(self, status, body, headers=None):
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **(headers or {})}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


def start_web_server(test, address, certificate=None, version="HTTP/1.0"):
    """It listens on port 8080. `server.asked` lists the requests."""
    server = Server((address, 8080), Handler)
    server.version, server.connections = version, []
    server.asked, server.over, server.handle_error = [], threading.Event(), lambda *_: None
    if certificate:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(*(test.folder / f"{certificate}.{end}" for end in ("pem", "key")))
        server.socket = context.wrap_socket(server.socket, server_side=True,
                                            do_handshake_on_connect=False)
    threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
    for step in (server.server_close, server.shutdown, server.over.set):
        test.addCleanup(step)
    return server
