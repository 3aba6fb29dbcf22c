// Where the registrar's subscribers can be reached (RFC 3261 10.3). All identities of a subscriber
// are registered together.

#ifndef BLUELIGHT_RULES_ROLES_SCSCF_CONTACTS_H_
#define BLUELIGHT_RULES_ROLES_SCSCF_CONTACTS_H_

#include <boost/container/static_vector.hpp>

#include "rules/base/byte_store.h"
#include "rules/base/packed_text.h"
#include "rules/base/record_table.h"
#include "rules/core/context.h"

namespace bluelight {

struct ContactText {
  std::string_view uri;
  std::string_view parameters;
  std::string_view path;
};

// Its key names the subscriber. With emergency priority it is an emergency registration.
struct Contact : Record {
  uint64_t name = 0;      // These three are hashes. Two contacts of one name are the same.
  uint64_t instance = 0;  // 0 if it has none.
  uint64_t call_id = 0;
  uint32_t cseq = 0;
  uint64_t serial = 0;  // Rises with each registration, so the highest is the newest.
  Flow flow;            // Where that REGISTER came from.
  Stored<ContactText> text;
};

class ContactTable {
 public:
  static constexpr size_t kMaxPerSubscriber = 8;
  static constexpr size_t kLongestContact = 4096;
  using List = boost::container::static_vector<Contact*, kMaxPerSubscriber + 1>;

  explicit ContactTable(Context& context);

  [[nodiscard]] uint64_t KeyOf(const Subscriber& subscriber) const {
    return context_.signer.HashText(subscriber.user);
  }
  // A subscriber's contacts, the newest first.
  [[nodiscard]] List Of(uint64_t subscriber) const;
  // Replaces the contact of that name, or a subscriber's oldest if it has too many. False if there
  // is no room.
  [[nodiscard]] bool Put(const Contact& facts, const ContactText& text, Duration lifetime);
  void Remove(Contact& contact);
  // The views last until the next call.
  [[nodiscard]] ContactText TextOf(const Contact& contact);

  void RunTimers(size_t budget);
  [[nodiscard]] Time NextDeadline() const { return contacts_.timers().NextDeadline(); }
  [[nodiscard]] PoolUsage usage() const { return contacts_.Usage("contacts"); }
  [[nodiscard]] size_t bytes_in_use() const { return bytes_.in_use(); }

 private:
  Context& context_;
  RecordTable<Contact> contacts_;
  ByteStore bytes_;
  uint64_t serial_ = 0;
  Scratch scratch_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_SCSCF_CONTACTS_H_
