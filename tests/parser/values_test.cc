#include "parser/values.h"

#include <gtest/gtest.h>

#include <memory>

#include "parser/message.h"
#include "tests/support/guarded_text.h"
#include "tests/support/mutate.h"

namespace bluelight {
namespace {

// Reads a value as a header of a scanned message, and so with words skipped.
class Values : public testing::Test {
 protected:
  template <typename T>
  std::optional<T> Try(const std::string& text) {
    message_->Scan(guarded_.AtEnd("OPTIONS sip:a SIP/2.0\r\nSubject: " + text + "\r\n\r\n"));
    T value;
    const bool well_formed =
        Parse(message_->CursorOver(message_->Value(HeaderId::kSubject)), value);
    T unskipped;
    EXPECT_EQ(Parse(text, unskipped), well_formed) << text;
    return well_formed ? std::optional(value) : std::nullopt;
  }
  template <typename T>
  T Good(const std::string& text) {
    const std::optional<T> value = Try<T>(text);
    EXPECT_TRUE(value) << text;
    return value.value_or(T());
  }
  template <typename T>
  void Bad(std::initializer_list<const char*> texts) {
    for (const char* text : texts) EXPECT_FALSE(Try<T>(text)) << text;
  }

  GuardedText guarded_;
  std::unique_ptr<Message> message_ = std::make_unique<Message>();
};

// RFC 3261 19.1.1.
TEST_F(Values, SipUriHasUserHostPortParametersAndHeaders) {
  const auto uri = Good<Uri>("SIPS:alice:secret@host.example:5061;lr;x=y?subject=hi&a=");
  EXPECT_EQ(uri.scheme, Scheme::kSips);
  EXPECT_EQ(uri.user, "alice");
  EXPECT_EQ(uri.host, "host.example");
  EXPECT_EQ(uri.port, 5061);
  EXPECT_EQ(uri.parameters, ";lr;x=y");
  EXPECT_EQ(uri.headers, "?subject=hi&a=");
}

TEST_F(Values, SemicolonBelongsToTheUserOnlyBeforeAnAt) {
  EXPECT_EQ(Good<Uri>("sip:112;phone-context=op.example@op.example;user=phone").user,
            "112;phone-context=op.example");
  const auto uri = Good<Uri>("sip:host.example;lr;name=value?a=b");
  EXPECT_EQ(uri.user, "");
  EXPECT_EQ(uri.host, "host.example");
  EXPECT_EQ(uri.parameters, ";lr;name=value");
  EXPECT_EQ(uri.headers, "?a=b");
}

// RFC 5118 4.
TEST_F(Values, Ipv6HostsNeedBrackets) {
  EXPECT_EQ(Good<Uri>("sip:[2001:db8::10]:5070").port, 5070);
  EXPECT_EQ(Good<Uri>("sip:[2001:db8::10:5070]").port, 0);
  EXPECT_EQ(Good<Uri>("sip:a@[::ffff:192.0.2.2]").host, "[::ffff:192.0.2.2]");
  Bad<Uri>({"sip:2001:db8::10", "sip:[2001:db8::10", "sip:[]", "sip:[1::2::3]", "sip:[12345::1]"});
}

TEST_F(Values, TelUrnAndOtherSchemes) {
  const auto tel = Good<Uri>("tel:+1-555-0100;cpc=emergency");
  EXPECT_EQ(tel.scheme, Scheme::kTel);
  EXPECT_EQ(tel.user, "+1-555-0100");
  EXPECT_EQ(tel.parameters, ";cpc=emergency");
  EXPECT_EQ(Good<Uri>("URN:service:sos.fire").scheme, Scheme::kUrn);
  EXPECT_EQ(Good<Uri>("urn:service:sos.fire").user, "service:sos.fire");
  EXPECT_EQ(Good<Uri>("https://lis.example:443/a?b=c").scheme, Scheme::kOther);
  EXPECT_EQ(Good<Uri>("sipx:a").scheme, Scheme::kOther);
}

TEST_F(Values, MalformedUrisAreRefused) {
  Bad<Uri>({"sip:", "sip:a@", "sip:@a", "sip:a:65536", "sip:a:50x", "sip:a:", "sip:a b", "sip:a;",
            "sip:%4@a", "sip:a@b@c", "tel:", "tel:+", "tel:x1", "urn:service", "1sip:a", "alice"});
}

// RFC 3261 20.10.
TEST_F(Values, ParametersOutsideBracketsBelongToTheHeader) {
  const auto bracketed = Good<Address>(R"("A, \"B\"" <sip:a@b;tag=uri> ; TAG = 7x ;q=0.5)");
  EXPECT_EQ(bracketed.display_name, R"("A, \"B\"")");
  EXPECT_EQ(bracketed.uri.parameters, ";tag=uri");
  EXPECT_EQ(bracketed.tag, "7x");
  const auto bare = Good<Address>("sip:a@b;tag=1");
  EXPECT_EQ(bare.uri.text, "sip:a@b");
  EXPECT_EQ(bare.tag, "1");
  EXPECT_FALSE(bare.bracketed);
  EXPECT_EQ(Good<Address>("Zoë van Dyk<tel:112>").display_name, "Zoë van Dyk");
  EXPECT_EQ(Good<Address>(R"(<sip:a>;x=";tag=1";tags=2)").tag, "");
  Bad<Address>({"<sip:a", "< sip:a>", "<sip:a >", "\"A <sip:a>", "A, B <sip:a>", "sip:a?b=c",
                "<sip:a>;", "<>"});
}

// RFC 3261 20.42; RFC 3581.
TEST_F(Values, ViaGivesSentByAndItsParameters) {
  const auto via =
      Good<Via>("SIP / 2.0 / TCP\r\n [::1] : 5062 ; rport ;Branch=z9hG4bKa;received=2001:db8::9");
  EXPECT_EQ(via.transport, "TCP");
  EXPECT_EQ(via.host, "[::1]");
  EXPECT_EQ(via.port, 5062);
  EXPECT_EQ(via.branch, "z9hG4bKa");
  EXPECT_EQ(via.rport, "rport");
  EXPECT_EQ(via.received, "received=2001:db8::9");
  Bad<Via>(
      {"SIP/2.0/UDP", "SIP/2.0 a", "SIP/2.0/UDP a:70000", "SIP/2.0/UDP a;;", "SIP/2.0/UDP a;b="});
}

TEST_F(Values, NumbersMustFitThirtyTwoBits) {
  EXPECT_EQ(Good<CSeq>("0004294967295\r\n\tINVITE").number, UINT32_MAX);
  EXPECT_EQ(Good<RAck>("7 12 INVITE").request.number, 12);
  EXPECT_EQ(Good<Seconds>("1800 ;refresher=uac").parameters, ";refresher=uac");
  EXPECT_EQ(Good<Seconds>("120 (in a meeting);duration=5").value, 120);
  EXPECT_EQ(Good<Seconds>("1 (a (b) \\)) ;x=\"c)\"").parameters, ";x=\"c)\"");
  Bad<Seconds>({"1 (a))", "1 (a) b);x=1", "1 ((a)"});
  Bad<CSeq>({"4294967296 INVITE", "1", "INVITE", "-1 INVITE", "1 INVITE x"});
  Bad<Number>({"-1", "1 2", "0x10", "99999999999999999999999"});
  Bad<RAck>({"7", "7 INVITE"});
}

TEST_F(Values, TokensMediaTypesAndCredentials) {
  EXPECT_EQ(Good<Token>(R"(3GPP-NR-FDD; utran-cell-id-3gpp="00101";network-provided)").name,
            "3GPP-NR-FDD");
  EXPECT_EQ(Good<MediaType>("multipart/mixed; boundary=----=_Part/1").subtype, "mixed");
  EXPECT_EQ(Good<ContentId>("<loc@ue>").id, "loc@ue");
  EXPECT_EQ(Good<Credentials>(R"(Digest realm="a,b", nc=01)").parameters, R"(realm="a,b", nc=01)");
  EXPECT_EQ(Good<Credentials>("Bearer abc.def==").scheme, "Bearer");
  EXPECT_EQ(Good<Warning>(R"(399 [::1]:5060 "why")").code, 399);
  Good<ParameterList>(R"(icid-value="a;b";ggsn=[::1];eps-info="eps-item=1,x")");
  Good<Date>("Sat, 15 Oct 2005 04:44:56 GMT");
  Bad<Date>({"Fri, 01 Jan 2010 16:00:00 EST"});
  Bad<MediaType>({"text", "text/", "a/b;"});
  Bad<Warning>({"1812 a \"b\""});
}

TEST(Parameters, AreFoundByWholeNameInAnyCaseAndNeverInsideQuotes) {
  const std::string_view list = R"(;a="x;lr=1";lrx; %4C%72 = on ,b)";
  const Parameter none;
  EXPECT_EQ(FindParameter(list, "lr").value_or(none).value, "on");
  EXPECT_EQ(FindParameter(list, "a").value_or(none).text, R"(;a="x;lr=1")");
  EXPECT_EQ(FindParameter(list, "b").value_or(none).name, "b");
  EXPECT_FALSE(FindParameter(list, "x"));
  EXPECT_FALSE(FindParameter(";;= ;", "x"));
  for (size_t before = 0; before < 40; ++before) {
    for (const char* last : {";Name", ";n%41m%65"})
      EXPECT_TRUE(FindParameter(std::string(before, 'x') + last, "name")) << before;
  }
}

template <typename T, typename Fields>
void ExpectSameWithoutSkipping(const Message& message, const Field& field, Fields fields) {
  Cursor skipping = message.CursorOver(message.Value(field));
  Cursor plain(message.Value(field));
  T a;
  T b;
  const bool well_formed = Read(skipping, a);
  ASSERT_EQ(well_formed, Read(plain, b)) << message.Line(field);
  if (!well_formed) return;
  EXPECT_EQ(skipping.at, plain.at) << message.Line(field);
  EXPECT_EQ(fields(a), fields(b)) << message.Line(field);
}

TEST_F(Values, SkippingWordsChangesNoResult) {
  Variator random;
  for (const std::string& text : MixedCorpus()) {
    message_->Scan(guarded_.AtEnd(Mutate(text, random, random.Below(13))));
    for (const Field& field : message_->fields()) {
      ExpectSameWithoutSkipping<Address>(*message_, field, [](const Address& v) {
        return std::tie(v.display_name, v.tag, v.parameters, v.uri.text, v.uri.user, v.uri.host,
                        v.uri.port, v.uri.parameters, v.uri.headers, v.uri.scheme, v.bracketed);
      });
      ExpectSameWithoutSkipping<Via>(*message_, field, [](const Via& v) {
        return std::tie(v.transport, v.host, v.port, v.parameters, v.branch, v.rport, v.received);
      });
      ExpectSameWithoutSkipping<Token>(
          *message_, field, [](const Token& v) { return std::tie(v.name, v.parameters); });
      ExpectSameWithoutSkipping<MediaType>(*message_, field, [](const MediaType& v) {
        return std::tie(v.type, v.subtype, v.parameters);
      });
      ExpectSameWithoutSkipping<ParameterList>(*message_, field,
                                               [](const ParameterList& v) { return v.parameters; });
      ExpectSameWithoutSkipping<Seconds>(*message_, field,
                                         [](const Seconds& v) { return v.parameters; });
      ExpectSameWithoutSkipping<CSeq>(*message_, field,
                                      [](const CSeq& v) { return std::tie(v.number, v.method); });
      ExpectSameWithoutSkipping<Credentials>(*message_, field,
                                             [](const Credentials& v) { return v.parameters; });
    }
    if (HasFailure()) return;
  }
}

// A folded line makes the head irregular, and then the machine reads the start line.
TEST_F(Values, TheShortcutThroughAStartLineChangesNoResult) {
  const auto read = [this](const std::string& line, const std::string& header) {
    const std::string text = line + "\r\n" + header + "\r\n\r\n";
    message_->Scan(guarded_.AtEnd(text));
    const StartLine& start = message_->start();
    const Uri uri = start.uri_well_formed ? start.uri : Uri();
    return testing::PrintToString(std::tuple(
        message_->fatal_error().reason, start.method, start.method_name, start.target, start.status,
        start.reason, uri.user, uri.host, uri.port, uri.parameters, uri.scheme));
  };
  Variator random;
  for (const std::string& text : MixedCorpus()) {
    const std::string line = Mutate(text.substr(0, text.find('\r')), random, random.Below(3));
    ASSERT_EQ(read(line, "a: b"), read(line, "a:\r\n b")) << line;
  }
}

}  // namespace
}  // namespace bluelight
