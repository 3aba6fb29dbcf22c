// [scscf] and its file of subscribers.

#include <absl/container/flat_hash_map.h>
#include <absl/strings/ascii.h>
#include <absl/strings/str_cat.h>
#include <absl/strings/str_split.h>

#include <algorithm>

#include "rules/load/csv.h"
#include "rules/load/sections.h"
#include "rules/location/matcher.h"
#include "rules/proxy/plan.h"

namespace bluelight {
namespace {

constexpr size_t kLongestSubscriberField = 2048;

std::vector<std::string> WordsOf(std::string_view text) {
  return absl::StrSplit(std::string(text), absl::ByAnyChar(" \t\r\n"), absl::SkipEmpty());
}

std::string AsQuotedString(std::string_view text) {
  std::string storage((2 * text.size()) + 2, '\0');
  Writer out(storage);
  out.Add(Quoted{text});
  return std::string(out.text());
}

class SubscriberRows {
 public:
  SubscriberRows(NamedFile file, Load& load, Subscribers& subscribers)
      : table_(std::move(file), load, {"user"}, "user,identities,md5"),
        load_(load),
        subscribers_(subscribers) {
    if (table_.Column({"password"}) != CsvTable::kAbsent)
      table_.Refuse("give each secret as a hash, in a column md5 or sha256");
    if (identities_ == CsvTable::kAbsent) table_.Refuse("give an identities column");
  }

  void ReadAll() {
    while (table_.Next()) {
      Subscriber subscriber = {.user = std::string(Field(user_)), .line = table_.origin().line};
      if (subscriber.user.empty()) Refuse("the row has no user");
      if (const auto [known, is_new] = users_.emplace(subscriber.user, subscriber.line); !is_new)
        Refuse(absl::StrCat("the user ", subscriber.user, " is also in line ", known->second));
      ReadIdentities(subscriber);
      ReadSecrets(subscriber);
      ReadChargingAddresses(subscriber);
      ReadLine(subscriber);
      subscribers_.all.push_back(std::move(subscriber));
    }
  }

 private:
  void Refuse(const std::string& cause) { load_.Error(table_.origin(), cause); }

  [[nodiscard]] std::string_view Field(size_t column) {
    if (table_[column].size() <= kLongestSubscriberField) return table_[column];
    Refuse(absl::StrCat("a field is longer than ", kLongestSubscriberField, " bytes"));
    return {};
  }

  // An identity may stand in both columns, and is then barred.
  void ReadIdentities(Subscriber& subscriber) {
    const std::vector<std::string> listed = WordsOf(Field(identities_));
    const std::vector<std::string> barred = WordsOf(Field(barred_));
    if (listed.empty() && barred.empty()) Refuse("the row has no identity");
    for (const std::string& identity : barred) AddIdentity(identity, true);
    const std::string name = Field(name_).empty() ? "" : AsQuotedString(Field(name_)) + " ";
    for (const std::string& identity : listed) {
      if (AddIdentity(identity, false))
        absl::StrAppend(&subscriber.identities, subscriber.identities.empty() ? name : ", ", "<",
                        identity, ">");
    }
  }

  // Returns whether the identity is valid and not barred.
  bool AddIdentity(const std::string& text, bool barred) {
    Uri uri;
    if (!Parse(text, uri) || !uri.headers.empty() || IdentityKey(uri).text().empty()) {
      Refuse('"' + text +
             R"(" is not an identity, such as sip:alice@op.example or tel:+15555550142)");
      return false;
    }
    const auto own = static_cast<uint32_t>(subscribers_.all.size());
    const Subscribers::Identity& known =
        subscribers_.by_identity
            .emplace(std::string(IdentityKey(uri).text()), Subscribers::Identity{own, barred})
            .first->second;
    if (known.subscriber != own)
      Refuse(absl::StrCat(text, " also belongs to the user in line ",
                          subscribers_.all[known.subscriber].line));
    return !known.barred;
  }

  void ReadSecrets(Subscriber& subscriber) {
    for (size_t index = 0; index < kDigestAlgorithms.size(); ++index) {
      const auto [name, digits] = kDigestAlgorithms[index];
      const std::string& secret = subscriber.secrets[index] =
          absl::AsciiStrToLower(std::string(Field(secrets_[index])));
      if (!secret.empty() &&
          (secret.size() != digits || !std::ranges::all_of(secret, absl::ascii_isxdigit)))
        Refuse(absl::StrCat("the ", std::string(name), " secret is not ", digits,
                            " hexadecimal digits: the hash of USER:REALM:PASSWORD"));
    }
    if (std::ranges::all_of(subscriber.secrets, &std::string::empty))
      Refuse("the row has no secret; give one in a column md5 or sha256");
  }

  void ReadChargingAddresses(Subscriber& subscriber) {
    for (const auto& [name, column] : {std::pair("ccf", ccf_), {"ecf", ecf_}}) {
      for (const std::string& address : WordsOf(Field(column)))
        absl::StrAppend(&subscriber.charging_addresses,
                        subscriber.charging_addresses.empty() ? "" : ";", name, "=",
                        AsQuotedString(address));
    }
  }

  void ReadLine(Subscriber& subscriber) {
    subscriber.location = Field(location_);
    if (IsExponent(subscriber.location))
      Refuse(absl::StrCat("the location \"", subscriber.location, "\" ",
                          std::string(kLostToExponent), std::string(kKeepAsText)));
    subscriber.access = Field(access_).empty() ? "xDSL" : Field(access_);
    if (Token token; !Parse(subscriber.access, token) || token.name != subscriber.access)
      Refuse('"' + subscriber.access + "\" is not an access type, such as ADSL or GPON");
  }

  CsvTable table_;
  Load& load_;
  Subscribers& subscribers_;
  absl::flat_hash_map<std::string, uint32_t> users_;
  size_t user_ = table_.Column({"user"});
  size_t identities_ = table_.Column({"identities", "identity"});
  size_t barred_ = table_.Column({"barred"});
  size_t name_ = table_.Column({"name"});
  std::array<size_t, 2> secrets_ = {table_.Column({"sha256", "sha_256"}), table_.Column({"md5"})};
  size_t ccf_ = table_.Column({"ccf"});
  size_t ecf_ = table_.Column({"ecf"});
  size_t location_ = table_.Column({"location"});
  size_t access_ = table_.Column({"access"});
};

}  // namespace

ScscfConfig ReadScscf(Section& section, const Config& config) {
  ScscfConfig scscf = {.realm = config.network};
  if (const std::optional<Setting> realm = section.Find("realm")) {
    scscf.realm = realm->String().value_or("");
    if (scscf.realm.size() > 255 || scscf.realm.find_first_of("\"\\\r\n") != std::string::npos)
      realm->Error("it may have up to 255 bytes, and no quote, backslash or line end");
  }
  scscf.ecscf = ReadNextHops(section.Find("ecscf"), config, RoleKind::kScscf, Plan::kMaxTargets);
  const uint8_t beside = config.FirstListener(RoleKind::kEcscf);
  if (std::string error; scscf.ecscf.empty() && beside < config.listeners.size()) {
    if (const auto hop = ParseNextHop("sip:" + config.listeners[beside].host_port, config,
                                      RoleKind::kScscf, error))
      scscf.ecscf.push_back(*hop);
  }
  section.Read("min_expires", scscf.min_expires);
  section.Read("max_expires", scscf.max_expires);
  scscf.min_expires = std::min(scscf.min_expires, scscf.max_expires);
  section.Read("nonce_lifetime", scscf.nonce_lifetime);
  const std::optional<Setting> name = section.Require("subscribers", "a CSV file of users");
  if (std::optional<NamedFile> file = name ? name->TextFile() : std::nullopt) {
    scscf.subscribers.file = file->index;
    SubscriberRows(std::move(*file), name->load(), scscf.subscribers).ReadAll();
  }
  return scscf;
}

void CheckReferenceLocations(Load& load, const Config& config) {
  const bool routes_here = config.lrf || (config.ecscf && config.ecscf->lrf.empty());
  if (!config.scscf || !routes_here) return;
  const Subscribers& subscribers = config.scscf->subscribers;
  for (const Subscriber& subscriber : subscribers.all) {
    Matcher matcher(config, kSos);
    if (!subscriber.location.empty() &&
        !matcher.Match(*PlaceKey::OfLine("location-info", subscriber.location)) &&
        matcher.site() == nullptr)
      load.Warn({subscribers.file, subscriber.line},
                "no line of type location-info is listed as \"" + subscriber.location +
                    "\", so its calls go to the default PSAP");
  }
}

}  // namespace bluelight
