"""A peer on plain sockets, for tests that need to misbehave."""

import ctypes
import itertools
import re
import socket
import struct

numbers = itertools.count()


def request(method="INVITE", uri="urn:service:sos", transport="TCP", headers=(), body=b""):
    number = next(numbers)
    lines = [f"{method} {uri} SIP/2.0",
             f"Via: SIP/2.0/{transport} ue.invalid;rport;branch=z9hG4bK{number}",
             "From: <sip:a@ue.invalid>;tag=1", f"To: <{uri}>", f"Call-ID: call{number}",
             f"CSeq: 1 {method}", "Contact: <sip:ue.invalid>", *headers,
             f"Content-Length: {len(body)}", "", ""]
    return "\r\n".join(lines).encode() + body


def response(to, status=200, headers=()):
    head = to.partition(b"\r\n\r\n")[0].decode()
    copied = re.findall(r"^(?:Via|From|To|Call-ID|CSeq|Record-Route):[^\r]*", head, re.MULTILINE)
    lines = [line + ";tag=2" if line.startswith("To") and "tag=" not in line else line
             for line in copied]
    return "\r\n".join([f"SIP/2.0 {status} Test", *lines, *headers,
                       "Content-Length: 0", "", ""]).encode()


def read_message(stream):
    """The next message, or b"" if the connection has ended."""
    data = b""
    try:
        while not data.endswith(b"\r\n\r\n"):
            if not (byte := stream.recv(1)):
                return b""
            data = (data + byte).lstrip(b"\r\n")
    except ConnectionResetError:
        return b""
    size = len(data) + int(re.search(rb"Content-Length: (\d+)", data)[1])
    while len(data) < size and (more := stream.recv(size - len(data))):
        data += more
    return data


def status(message):
    return int(message.split()[1])


def datagram_socket(test, address, port=5060):
    udp = test.enterContext(socket.socket(type=socket.SOCK_DGRAM))
    udp.bind((address, port))
    udp.settimeout(10)
    return udp


def connect(test, source="127.0.1.10", node=("127.0.0.1", 5060)):
    stream = test.enterContext(socket.create_connection(node, 10, (source, 0)))
    stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return stream


def reset(stream):
    stream.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    stream.close()


def go_silent(stream):
    """The socket takes no packet from now on, as if a firewall had forgotten the connection."""
    so_attach_filter, bpf_return = 26, 6
    program = ctypes.create_string_buffer(struct.pack("HBBI", bpf_return, 0, 0, 0))
    stream.setsockopt(socket.SOL_SOCKET, so_attach_filter,
                      struct.pack("HP", 1, ctypes.addressof(program)))


def hear_again(stream):
    so_detach_filter = 27
    stream.setsockopt(socket.SOL_SOCKET, so_detach_filter, 0)


def make_certificates(test):
    """ca.pem, and NAME.pem with NAME.key for node, psap, handset and a self-signed stranger."""
    new = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
    signed = "-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE"
    lines = [f"cd {test.folder}"]
    for name, names, options in (("ca", "DNS:ca", ""), ("node", "IP:127.0.0.1", signed),
                                 ("psap", "IP:127.0.0.21", signed), ("handset", "DNS:ue", signed),
                                 ("stranger", "IP:127.0.0.21", "")):
        lines.append(f"{new} -subj /CN={name} -addext subjectAltName={names} {options}"
                     f" -keyout {name}.key -out {name}.pem")
    test.shell("\n".join(lines))
