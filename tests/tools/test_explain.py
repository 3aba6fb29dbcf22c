from tests.support.command import EXAMPLE, OUTSIDE, SAMPLES, CommandTest, needs_outside, sample

ROUTING = EXAMPLE.parent / "routing" / "node.toml"


class Explain(CommandTest):
    def decisions(self, message, *options, config=EXAMPLE):
        return self.report("explain", config, message, *options)["decisions"]

    def test_shows_each_step_with_its_clause_and_the_edits(self):
        out, _ = self.bluelight("explain", EXAMPLE, SAMPLES / "invite-112-dialled.sip")
        self.assertRegex(out, r"5\.2\.10\.2 step 1 +the Request-URI becomes urn:service:sos\n")
        self.assertRegex(out, r"5\.11\.2 step 5 +used: cell 001-01-0A1B-1F4C02 matches 001-01-0A1B")
        self.assertIn("\n  - INVITE tel:112;", out)
        self.assertIn("\n  + Route: <sip:north@203.0.113.21;lr>\n", out)
        self.assertIn("\n    CSeq: 1 INVITE\n", out)

    def test_shows_each_source_of_location_and_the_candidates(self):
        message = sample("invite-sos-pidf").replace(b"Geolocation: ", b"Geolocation: <cid:x>, ")
        (decision,) = self.decisions(self.write("m.sip", message), config=ROUTING)
        steps = [step["text"] for step in decision["steps"]]
        self.assertRegex("\n".join(steps), "not used: cid:x: no body part has this Content-ID\n"
                         "used: cid:.* at 48.2.* is within a boundary\n"
                         "candidate 1: sip:south@.*\ncandidate 2: sip:national@.* .the default.")

    def test_follows_a_request_through_the_lrf_and_back(self):
        text = EXAMPLE.read_text().replace("[routing]", """lrf = "sip:192.0.2.1:5075"
            [lrf]
            listen = "192.0.2.1:5075"
            references = "tel:+12025550100"
            [routing]""").replace("203.0.113.21", "north.example")
        decisions = self.decisions(SAMPLES / "invite-sos-cell.sip", config=self.write("n", text))
        self.assertEqual([(each["role"], each["located_by"]) for each in decisions],
                         [("pcscf", None), ("ecscf", None), ("lrf", "access"), ("ecscf", "lrf")])
        self.assertIn("\nP-Asserted-Identity: <tel:+12025550100>", decisions[-1]["after"])

    def test_shows_a_refusal(self):
        (decision,) = self.decisions(SAMPLES / "invite-ordinary.sip")
        self.assertEqual((decision["action"], decision["status"]), ("answer", 380))

    def test_the_source_is_one_that_the_first_role_serves_unless_given(self):
        text = EXAMPLE.read_text()
        alone = self.write("e.toml", text[:text.index("[pcscf]")] + text[text.index("[ecscf]"):])
        message = self.write("m.sip", sample("invite-sos-cell").replace(b"192.0.2.10:", b"ue:"))
        self.assertEqual(self.decisions(message, config=alone)[0]["located_by"], "access")
        refused = self.decisions(message, "--source", "198.51.100.1", config=alone)
        self.assertEqual(refused[0]["status"], 403)

    def test_says_why_a_message_cannot_be_explained(self):
        for content, cause in ((sample("bye"), "no initial request"),
                               (sample("response-180"), "no initial request"),
                               (sample("invite-sos-cell")[:-9], "Content-Length"), (b"", "empty")):
            _, errors = self.bluelight("explain", EXAMPLE, "-", status=1, stdin=content)
            self.assertIn(cause, errors)

    @needs_outside
    def test_routes_the_saved_ng911_calls(self):
        for name in ("carrier_911_redacted.sip", "sos_additional_data_lf.sip"):
            last = self.decisions(OUTSIDE / "ng911" / name)[-1]
            self.assertEqual(last["next_hop"], "sip:national@203.0.113.20")
            self.assertTrue(last["after"].startswith("INVITE urn:service:sos SIP/2.0\r\n"))

    @needs_outside
    def test_a_samsung_reaches_a_psap_with_no_trace_of_sec_agree(self):
        last = self.decisions(OUTSIDE / "volte" / "samsung_112.sip")[-1]
        self.assertEqual(last["next_hop"], "sip:national@203.0.113.20")
        self.assertTrue(last["after"].startswith("INVITE urn:service:sos SIP/2.0\r\n"))
        self.assertNotRegex(last["after"], "(?i)sec-agree|Security-")
