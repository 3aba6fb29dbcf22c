// TS 24.229 5.11.1; RFC 3261 20.12; RFC 8147.

#include <absl/strings/escaping.h>

#include "tests/support/compressed.h"
#include "tests/support/ecscf_lab.h"

namespace bluelight {
namespace {

class BodiesUnderPrivacy : public EcscfLab {
 public:
  void SetUp() override { Start({.ecscf = "allow_privacy = true"}); }
  Sip Hidden(Draft draft) {
    draft.headers.emplace_back("Privacy: id");
    return Routed(fallback, draft);
  }
  // What is left of a body of an offer and that part.
  std::string Beside(const std::string& part) {
    return Hidden({.headers = {"Content-Type: multipart/mixed;boundary=part"},
                   .body = Multipart({"Content-Type: application/sdp\r\n\r\n" + kOffer, part})})
        .body();
  }

  const std::string location = PidfAt("1 2");
};

TEST_F(BodiesUnderPrivacy, ACompressedBodyLeavesPlainWithoutItsLocation) {
  const Sip one_left = Hidden(Compressed(Located(location)));
  EXPECT_EQ(one_left["Content-Encoding"] + one_left["Content-Type"] + one_left.body(),
            "application/sdp" + kOffer);
  const Lines others = {"Content-Type: application/sdp\r\n\r\n" + kOffer, "\r\nhelp"};
  const Sip two_left =
      Hidden(Compressed({.headers = {"Content-Type: multipart/mixed;boundary=part"},
                         .body = Multipart(Lines{"\r\n" + location} + others)}));
  EXPECT_EQ(two_left["Content-Encoding"] + two_left.body(), Multipart(others));
}

TEST_F(BodiesUnderPrivacy, ACompressedBodyThatTellsNothingStaysAsItIs) {
  const Draft offer = Compressed({.headers = {"Content-Type: application/sdp"}, .body = kOffer});
  const Sip invite = Hidden(offer);
  EXPECT_EQ(invite["Content-Encoding"] + invite.body(), "gzip" + offer.body);
}

TEST_F(BodiesUnderPrivacy, ABodyThatCannotBeReadDoesNotPass) {
  const std::string whole = Deflated(Located(location).body);
  for (const auto& [coding, body] : std::vector<std::pair<std::string, std::string>>{
           {"br", whole},
           {"gzip", whole.substr(0, whole.size() - 9)},
           {"gzip", Deflated("") + "x" + whole},
           {"gzip", Deflated(std::string(300000, ' ') + Located(location).body)},
           {"identity", whole}}) {
    Draft draft = Located(location, {"Content-Encoding: " + coding});
    draft.body = body;
    const Sip invite = Hidden(draft);
    EXPECT_EQ(invite["Content-Encoding"] + invite["Content-Type"] + invite.body(), "") << coding;
  }
}

TEST_F(BodiesUnderPrivacy, NoEncodingOrLabelOfAPartHidesALocation) {
  std::string utf16;
  for (const char c : location) utf16 += {c, '\0'};
  for (const std::string& part :
       Lines{"Content-Encoding: gzip\r\n\r\n" + Deflated(location), "\r\n" + Deflated(location),
             "Content-Transfer-Encoding: base64\r\n\r\n" + absl::Base64Escape(location),
             "Content-Transfer-Encoding: quoted-printable\r\n\r\n<a xmlns=3D'geop=\r\nriv=310'/>",
             "Content-Transfer-Encoding: x-uuencode\r\n\r\nbegin", "\r\n" + utf16,
             "Content-Type: application/pkcs7-mime\r\n\r\nsealed",
             "Content-Type: multipart/mixed\r\n\r\nno boundary"}) {
    EXPECT_EQ(Beside(part), kOffer) << part;
  }
  EXPECT_THAT(Beside("Content-Encoding: gzip\r\n\r\n" + Deflated("help")),
              HasSubstr(Deflated("help")));
}

TEST_F(BodiesUnderPrivacy, ALocationOutsideEveryPartGoesToo) {
  const std::string body = Multipart({"Content-Type: application/sdp\r\n\r\n" + kOffer});
  for (const std::string& whole : {location + "\r\n" + body, body + location}) {
    EXPECT_EQ(
        Hidden({.headers = {"Content-Type: multipart/mixed;boundary=part"}, .body = whole}).body(),
        kOffer);
  }
  EXPECT_EQ(
      Hidden({.headers = {"Content-Type: application/xml", "Content-Transfer-Encoding: base64"},
              .body = absl::Base64Escape(location)})
          .body(),
      "");
  EXPECT_EQ(Hidden(Located(location, {"Content-Encoding: UTF-8"})).body(), kOffer);
}

}  // namespace
}  // namespace bluelight
