"""Builds frames and capture files, with none of the product's code."""

import ipaddress
import struct

ETHERNET, RAW_IP, COOKED, COOKED_2 = 1, 101, 113, 276
UDP, TCP = 17, 6


def checksum(data):
    data += b"\0" * (len(data) % 2)
    total = sum(struct.unpack(f"!{len(data) // 2}H", data))
    while total > 0xFFFF:
        total = total % 0x10000 + total // 0x10000
    return struct.pack("!H", 0xFFFF - total)


def packed(address):
    return ipaddress.ip_address(address).packed


def ip_packets(source, destination, protocol, payload, mtu=1500, number=1):
    """One packet, or its fragments."""
    addresses = packed(source) + packed(destination)
    v4 = len(addresses) == 8
    room = (mtu - (20 if v4 else 48)) // 8 * 8
    packets = []
    for offset in range(0, len(payload), room):
        piece, more = payload[offset:offset + room], offset + room < len(payload)
        if v4:
            fields = (0x4500, 20 + len(piece), number, offset // 8 | more << 13, 64, protocol)
            head = struct.pack("!HHHHBB", *fields)
            packets.append(head + checksum(head + addresses) + addresses + piece)
            continue
        kind = protocol
        if offset or more:
            kind, piece = 44, struct.pack("!BxHI", protocol, offset | more, number) + piece
        packets.append(struct.pack("!IHBB", 6 << 28, len(piece), kind, 64) + addresses + piece)
    return packets


def udp(source, destination, payload, **options):
    head = struct.pack("!HHH", 5060, 5060, 8 + len(payload))
    pseudo = packed(source) + packed(destination) + struct.pack("!HH", UDP, 8 + len(payload))
    datagram = head + checksum(pseudo + head + payload) + payload
    return ip_packets(source, destination, UDP, datagram, **options)


def tcp(source, destination, sequence, payload=b"", syn=False):
    fields = (40000, 5060, sequence % 2**32, 0, 5 << 4, 0x02 if syn else 0x18, 65535, 0, 0)
    segment = struct.pack("!HHIIBBHHH", *fields) + payload
    return ip_packets(source, destination, TCP, segment, mtu=65535)


def framed(link, packet, vlans=()):
    kind = struct.pack("!H", 0x0800 if packet[0] >> 4 == 4 else 0x86DD)
    tags = b"".join(struct.pack("!HH", 0x8100, vlan) for vlan in vlans)
    return {
        ETHERNET: bytes.fromhex("020000000001 020000000002") + tags + kind,
        COOKED: struct.pack("!HHH8x", 0, 1, 6) + kind,
        COOKED_2: kind + struct.pack("!2xIHBB8x", 1, 1, 0, 6),
        RAW_IP: b"",
    }[link] + packet


def pcap(link, frames):
    records = (
        struct.pack("<IIII", 1772619330 + index // 10, index % 10 * 100000, len(frame), len(frame))
        + frame
        for index, frame in enumerate(frames)
    )
    return struct.pack("<IHH8xII", 0xA1B2C3D4, 2, 4, 262144, link) + b"".join(records)


def pcapng(link, frames):
    def block(kind, body):
        body += b"\0" * (-len(body) % 4)
        return struct.pack("<II", kind, len(body) + 12) + body + struct.pack("<I", len(body) + 12)

    head = block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1))
    packets = (block(6, struct.pack("<12xII", len(frame), len(frame)) + frame) for frame in frames)
    return head + block(1, struct.pack("<HxxI", link, 262144)) + b"".join(packets)
