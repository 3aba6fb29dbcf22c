"""SIPp as handset and as PSAP. The handset sends the INVITEs of bench/messages."""

import csv
import re

from tests.support.command import sample

ME, NODE = "[local_ip]:[local_port]", "[remote_ip]:[remote_port]"
VIA = f"Via: SIP/2.0/[transport] {ME};branch=[branch];rport"

CALLER = """<?xml version="1.0"?>
<scenario name="handset">
<send retrans="500"><![CDATA[
{head}

[file name="{body}"]]]></send>
<recv response="100" optional="true"/>
<recv response="180" optional="true"/>
<recv response="200" rrs="true">
  <action><ereg regexp="{asserted}" search_in="hdr" header="P-Asserted-Identity:" check_it="true"
                assign_to="number"/></action>
</recv>
<send><![CDATA[
ACK [next_url] SIP/2.0
{in_dialog}
CSeq: 1 ACK
Content-Length: 0

]]></send>
<send retrans="500"><![CDATA[
BYE [next_url] SIP/2.0
{in_dialog}
CSeq: 2 BYE
Content-Length: 0

]]></send>
<recv response="200"/>
<Reference variables="number"/>
</scenario>
"""

# SIPp takes the first "CSeq" in a response for the header, and a token may spell that by chance.
RESPONSE = """<send{options}><![CDATA[
SIP/2.0 {status}
[last_CSeq:]
[last_Via:]
[last_Record-Route:]
[last_From:]
[last_To:]{tag}
[last_Call-ID:]
Contact: <sip:{me};transport=[transport]>
{body}]]></send>"""

NO_BODY = "Content-Length: 0\n\n"
MEDIA = """Content-Type: application/sdp
Content-Length: [len]

v=0
o=- 1 1 IN IP4 [local_ip]
s=-
c=IN IP4 [local_ip]
t=0 0
m=audio [media_port] RTP/AVP 96
a=rtpmap:96 opus/48000/2
"""

CALLEE = """<?xml version="1.0"?>
<scenario name="psap">
<recv request="INVITE">
  <action><ereg regexp="{expected}" search_in="msg" check_it="true" assign_to="found"/></action>
</recv>
{ringing}
{answer}
<recv request="ACK"/>
<recv request="BYE"/>
{done}
<Reference variables="found"/>
</scenario>
"""


def start(test, name, scenario, address, port, calls, *options):
    path = test.write(f"{name}.xml", scenario)
    process = test.spawn(name, "sipp", "-sf", path, "-i", address, "-p", port, "-m", calls,
                         "-nostdin", "-timeout", "90s", "-timeout_error", "-trace_err",
                         "-error_file", f"{name}.errors", "-trace_stat", "-stf", f"{name}.csv",
                         "-mp", 20000 + port % 100 * 10, "-buff_size", 4000000, *options)
    process.name, process.calls = name, calls
    return process


def start_psap(test, address, calls, *options, name="psap", media=False,
               expected="^INVITE urn:service:sos"):
    """It fails a call whose INVITE does not match `expected`."""
    def response(status, tag="", options="", body=NO_BODY):
        return RESPONSE.format(status=status, tag=tag, options=options, me=ME, body=body)

    tag = ";tag=psap[call_number]"
    scenario = CALLEE.format(expected=expected, ringing=response("180 Ringing", tag),
                             answer=response("200 OK", tag, ' retrans="500"',
                                             MEDIA if media else NO_BODY),
                             done=response("200 OK"))
    psap = start(test, name, scenario, address, 5060, calls, *options)
    test.wait_for_port(psap, address, kind="t" if "t1" in options else "u")
    return psap


def start_handset(test, message, address, port, node, calls, *options, rate=100):
    """Only what names the call and its addresses differs from the sample."""
    name = f"handset{port}"
    head, _, body = sample(message).decode().partition("\r\n\r\n")
    head = head.replace("\r\n", "\n").replace("192.0.2.10:5060", ME).replace("192.0.2.1:5060", NODE)
    head = re.sub("Via: .*", VIA, head)
    head = re.sub("Call-ID: .*", "Call-ID: [call_id]", head)
    in_dialog = [VIA, "[routes]", "Max-Forwards: 70", re.search("From: .*", head)[0],
                 "[last_To:]", "Call-ID: [call_id]"]
    scenario = CALLER.format(head=head, body=test.write(f"{name}.body", body),
                             in_dialog="\n".join(in_dialog), asserted="tel:1[12]2")
    # Long enough that no INVITE is smaller than its sample, however short SIPp's process id is.
    call_id = "%u-%p-5b0e77d1-4c2a-4f6e-9d13-77f1c0de4a94@ue.example"
    return start(test, name, scenario, address, port, calls, "-r", rate, "-cid_str", call_id,
                 *options, node)


def expect_success(test, *processes):
    """A call that fails at one end may have its cause at the other, so it shows all errors."""
    for process in processes:
        status = process.wait(120)
        errors = [f"{file.name}: {file.read_text()[:3000]}"
                  for file in test.folder.glob("*.errors")]
        detail = "\n".join([process.log()[-1500:], *errors])
        test.assertEqual(status, 0, detail)
        with (test.folder / f"{process.name}.csv").open() as file:
            totals = list(csv.DictReader(file, delimiter=";"))[-1]
        test.assertEqual((totals["SuccessfulCall(C)"], totals["FailedCall(C)"]),
                         (str(process.calls), "0"), detail)
