"""The pages of `replay` and `call`, as a browser shows them."""

from tests.live import sipp
from tests.live.network import LiveTest
from tests.pages.browser import Browser
from tests.support import frames
from tests.support.command import ROOT, sample

LAB = ROOT / "examples" / "lab" / "node.toml"
HOSTILE = (b"</code><img src=//192.0.2.1/x onerror=document.title=1>"
           b"<script>document.title=2</script>")


class Ladders(LiveTest):
    def replayed(self, *messages):
        packets = [packet for number, message in enumerate(messages)
                   for packet in frames.udp("192.0.2.10", "192.0.2.1", message, number=number)]
        capture = self.write("<i>.pcap", frames.pcap(frames.RAW_IP, packets))
        self.bluelight("replay", LAB, capture, "--html", self.folder / "page.html")
        return self.shown()

    def shown(self):
        browser = Browser(self)
        browser.open(self.folder / "page.html")
        return browser

    def test_each_arrow_joins_its_parties_and_opens_its_message_with_our_edits(self):
        browser = self.replayed(sample("invite-sos-pidf"), sample("invite-112-dialled"))
        self.assertEqual(len(browser.each("section")), 2)
        first = "section:first-of-type"
        names = browser.each(f"{first} .parties b")
        self.assertEqual(names, ["Caller", "P-CSCF", "E-CSCF", "LRF", "PSAP"])
        middles = [box["x"] + box["width"] / 2 for box in browser.boxes(f"{first} .parties div")]
        arrows = browser.boxes(f"{first} .arrow")
        for end in (box[side] for box in arrows for side in ("left", "right")):
            self.assertLess(min(abs(end - middle) for middle in middles), 2)

        self.assertNotIn("Max-Forwards", browser.value("document.body.innerText"))
        to_psap = next(at for at, box in enumerate(arrows) if box["right"] > middles[-1] - 2)
        browser.click(".arrow", to_psap)
        self.assertIn("Route: <sip:south@127.0.112.22:15060;lr>\n5.11.2 steps 1A, 6",
                      browser.each("[open] .added"))
        self.assertRegex(" ".join(browser.each("[open] .removed")), "P-Charging-Vector.*\n5.11.2")
        self.assertIn("the LRF's candidate 1", browser.each("[open] .steps")[0])
        self.assertEqual(set(browser.each(".added, .removed", "e.children.length")), {2})

    def test_the_map_shows_the_position_inside_the_boundary_that_holds_it(self):
        browser = self.replayed(sample("invite-sos-pidf"))
        inside = ("e.isPointInFill(new DOMPoint(...['cx', 'cy'].map("
                  "name => document.querySelector('circle').getAttribute(name))))")
        areas = dict(browser.each(".area", f"[e.textContent.split('@')[0], {inside}]"))
        self.assertEqual(areas, {"sip:north": False, "sip:south": True})

    def test_text_from_a_message_stays_text_and_nothing_is_loaded(self):
        message = sample("invite-sos-cell").replace(b"\r\nTo:",
                                                    b"\r\nX: " + HOSTILE + b"\xff\r\nTo:")
        browser = self.replayed(message, message.replace(b"urn:service:sos ", b"sip:<b>\"'& ", 1)
                                .replace(b"z9hG4bK", b"z9hG4bK2"))
        browser.click(".arrow", 0)
        self.assertIn(f"X: {HOSTILE.decode()}\\xFF", browser.each("[open] code"))
        self.assertEqual(browser.each("img, script, h1 *, h2 *, code *"), [])
        self.assertEqual(browser.value("document.title"), "Replay of <i>.pcap")
        self.assertEqual(browser.requested, [(self.folder / "page.html").as_uri()])

    def test_a_test_call_is_drawn_with_the_clause_of_what_the_handset_adds(self):
        psap = sipp.start_psap(self, "127.0.0.21", 1)
        self.bluelight("call", "--proxy", "127.0.0.21:5060", "--transport", "udp", "--position",
                       "48.7,16.4", "--html", self.folder / "page.html", "--boundaries", LAB, "112")
        sipp.expect_success(self, psap)
        browser = self.shown()
        self.assertEqual([label.split()[0] for label in browser.each(".arrow")],
                         ["INVITE", "180", "200", "ACK", "BYE", "200"])
        browser.click(".arrow", 0)
        self.assertIn("Geolocation-Routing: yes\n5.1.6.8.2", browser.each("[open] .made"))
        self.assertIn("sip:north@127.0.112.21:15060 holds it", browser.each("figure li"))
