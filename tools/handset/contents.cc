#include "tools/handset/contents.h"

#include "rules/location/pidf.h"

namespace bluelight {

std::string OwnUri(const UserAgent& agent, const Profile& profile) {
  Uri identity;
  const std::string user =
      Parse(profile.identity, identity) ? std::string(identity.user) + "@" : "";
  return "sip:" + user + agent.link().local().ToString() + agent.transport_parameter();
}

std::string InstanceParameter(const Profile& profile) {
  return ";+sip.instance=\"<urn:gsma:imei:" + profile.imei + ">\"";
}

std::string ProxyRoute(const UserAgent& agent) {
  return Text("<sip:", agent.link().proxy_host(), ":", agent.link().proxy().port,
              agent.transport_parameter(), ";lr>");
}

std::string AccessLine(const Profile& profile) {
  return profile.access.empty() ? "" : Text("P-Access-Network-Info: ", profile.access, "\r\n");
}

std::string SessionDescription(const UserAgent& agent) {
  const IpAddress& own = agent.link().local().address;
  const std::string address =
      Text(Verbatim{own.is_v4() ? "IN IP4 " : "IN IP6 "}, own.Text().view());
  return Text("v=0\r\no=- 1 1 ", address, "\r\ns=-\r\nc=", address,
              "\r\nt=0 0\r\nm=audio 9 RTP/AVP 8 0 96\r\n",
              "a=rtpmap:8 PCMA/8000\r\na=rtpmap:0 PCMU/8000\r\na=rtpmap:96 AMR/8000\r\n");
}

Contents WithLocation(UserAgent& agent, const Profile& profile, const std::string& offer,
                      const std::string& parameters) {
  Contents contents = {.body = offer};
  const std::string id = agent.NewName() + "@" + profile.domain;
  if (profile.position) contents.headers += Text("Geolocation: <cid:", id, ">", parameters, "\r\n");
  if (!profile.location_uri.empty())
    contents.headers += Text("Geolocation: <", profile.location_uri, ">", parameters, "\r\n");
  if (!contents.headers.empty()) contents.headers += "Geolocation-Routing: yes\r\n";
  constexpr std::string_view kOfferType = "Content-Type: application/sdp\r\n";
  if (!profile.position) {
    if (!offer.empty()) contents.headers += kOfferType;
    return contents;
  }

  std::string storage(4096, '\0');
  Writer pidf(storage);
  pidf.Add("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n");
  WritePidf(pidf, {*profile.position}, "Manual", profile.domain);
  const std::string part_headers = Text("Content-Type: ", kPidfType, "\r\nContent-ID: <", id,
                                        ">\r\nContent-Disposition: render;handling=optional\r\n");
  if (offer.empty()) return {contents.headers + part_headers, std::string(pidf.text())};
  const std::string boundary = agent.NewName();
  return {contents.headers + "Content-Type: multipart/mixed;boundary=" + boundary + "\r\n",
          Text("--", boundary, "\r\n", Verbatim{kOfferType}, "\r\n", Verbatim{offer}, "\r\n--",
               boundary, "\r\n", Verbatim{part_headers}, "\r\n", Verbatim{pidf.text()}, "\r\n--",
               boundary, "--\r\n")};
}

}  // namespace bluelight
