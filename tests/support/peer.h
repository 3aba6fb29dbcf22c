// A scripted handset, proxy or PSAP.

#ifndef BLUELIGHT_TESTS_SUPPORT_PEER_H_
#define BLUELIGHT_TESTS_SUPPORT_PEER_H_

#include <deque>
#include <functional>

#include "rules/base/role_kind.h"
#include "tests/support/sip.h"

namespace bluelight {

inline const Endpoint kPcscf = At("192.0.2.1:5060");
inline const Endpoint kEcscf = At("192.0.2.1:5070");
inline const Endpoint kLrf = At("192.0.2.1:5075");
inline const std::string kNorthCell =
    "P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=001010A1B01F4C02";
inline const std::string kSouthCell =
    "P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=001010C2D01F4C02";

// A given line replaces the usual ones of its name, and "Name:" alone removes them.
[[nodiscard]] Lines Merge(const Lines& usual, const Lines& given);

// An initial request. Its headers are merged with the usual ones.
struct Draft {
  std::string uri = "urn:service:sos";
  std::string method = "INVITE";
  Lines headers;
  std::string body;
};

class Peer {
 public:
  using Network = std::function<void(const Peer& from, const Endpoint& to, const std::string& raw)>;

  Peer(const std::string& at, Network network);

  [[nodiscard]] Sip Compose(const Endpoint& node, const Draft& draft);
  Sip Request(const Endpoint& node, const Draft& draft = {});
  void Send(const Endpoint& node, const std::string& raw) const { network_(*this, node, raw); }

  [[nodiscard]] std::string Response(const Sip& request, int status, const Lines& headers = {},
                                     const std::string& body = "") const;
  void Reply(const Sip& request, int status, const Lines& headers = {},
             const std::string& body = "") const;
  void Cancel(const Endpoint& node, const Sip& invite, const Lines& headers = {}) const;
  void AckFailure(const Endpoint& node, const Sip& invite, const Sip& failure) const;

  // `received` set up the dialog: a response for a caller, the request for a callee.
  [[nodiscard]] Sip ComposeInDialog(const Sip& received, const std::string& method, int cseq,
                                    const Lines& headers = {});
  Sip InDialog(const Sip& received, const std::string& method, int cseq, const Lines& headers = {});

  // Takes the first message of that method or status. Throws if there is none.
  Sip Expect(const std::string& kind);
  Sip Expect(int status) { return Expect(std::to_string(status)); }
  // Empties the inbox, and returns the kinds of what was in it.
  Lines Drain();

  Endpoint address;
  std::string uri;
  std::string tag;
  std::string sent_by;
  bool asks_for_rport = true;
  Transport transport = Transport::kUdp;
  std::deque<Sip> inbox;

 private:
  [[nodiscard]] std::string Via() const;

  Network network_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SUPPORT_PEER_H_
