// Takes what an LRF gives for one PSAP into the request to it (TS 24.229 5.11.3 steps c to f). It
// only adds: the caller's body and Geolocation values stay, and stay first.

#ifndef BLUELIGHT_RULES_ROLES_ECSCF_LRF_ADDITIONS_H_
#define BLUELIGHT_RULES_ROLES_ECSCF_LRF_ADDITIONS_H_

#include "rules/core/context.h"
#include "rules/location/bodies.h"
#include "rules/roles/ecscf/redirection.h"
#include "rules/transaction/attempt.h"

namespace bluelight {

class LrfAdditions {
 public:
  explicit LrfAdditions(const Context& context) : context_(context) {}

  // `embedded` is that of the PSAP's Contact. The functions below then work on these two.
  void Reset(const Message& redirection, std::string_view embedded) {
    redirection_ = &redirection;
    embedded_.Reset(embedded);
  }

  // The reference number, as a P-Asserted-Identity value.
  [[nodiscard]] std::string_view Reference();
  // The LRF's Call-Info values, as one list.
  [[nodiscard]] std::string_view CallInfo() {
    return embedded_.List(HeaderId::kCallInfo, redirection_);
  }
  // Adds the LRF's locations and Call-Info with the body parts that they name, as far as `allowed`
  // goes. Returns what it has added.
  [[nodiscard]] Additions AddTo(Editor& editor, Additions allowed, uint64_t serial);

 private:
  static constexpr size_t kMaxParts = 8;

  void ReadBody();
  [[nodiscard]] std::optional<BodyPart> FindPart(std::string_view uri, bool is_location) const;
  [[nodiscard]] std::optional<BodyPart> FindInRequest(const BodyPart& part) const;
  // The URI by which the PSAP will find what `uri` names. Empty if it will not get that.
  [[nodiscard]] std::string_view Carry(std::string_view uri, bool is_location);
  [[nodiscard]] bool HoldsRequestsBody() const;
  // False if the result would be too large.
  [[nodiscard]] bool AddParts(Editor& editor);
  [[nodiscard]] bool AddGeolocation(std::string_view uri, Editor& editor) const;
  void SetRouting(Editor& editor);

  const Context& context_;
  const Message* redirection_ = nullptr;
  EmbeddedHeaders embedded_;
  BodyDecoder own_;  // The request's body.
  Scratch new_body_{kLargestNewBody};

  // The state of the current call to `AddTo`.
  std::array<char, 256> type_storage_{};
  std::string_view type_;
  std::string_view body_;
  uint64_t unique_ = 0;
  bool keeps_names_ = true;  // Each of `parts_` has the Content-ID that the LRF gave it.
  boost::container::static_vector<NewPart, kMaxParts> parts_;
  std::array<char, 4096> name_storage_{};
  Writer names_{name_storage_};
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_ECSCF_LRF_ADDITIONS_H_
