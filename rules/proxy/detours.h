// Ties a request that has come back from an EATF to its first pass, which still waits at the EATF.
//
// The first pass gives up an EATF that is silent or fails, and goes to the PSAPs itself. But while
// the second is trying PSAPs the EATF is not silent, and their last failure is not the EATF's
// (TS 24.229 5.11.3).

#ifndef BLUELIGHT_RULES_PROXY_DETOURS_H_
#define BLUELIGHT_RULES_PROXY_DETOURS_H_

#include "rules/transaction/transaction_layer.h"

namespace bluelight {

class Detours {
 public:
  explicit Detours(TransactionLayer& layer) : context_(layer.context), layer_(layer) {}

  // Each of these two takes any transaction, and does nothing unless it is a second pass.
  void NoteProgress(const ServerTransaction& transaction) {
    if (transaction.first_pass.transaction != 0) TellProgress(transaction);
  }
  void NoteFailure(const ServerTransaction& transaction) {
    if (transaction.first_pass.transaction != 0) Tell(transaction, {.has_failed = 1});
  }
  // What the second pass has told, on this worker or another.
  void OnPost(std::string_view bytes);

 private:
  struct News {
    uint64_t transaction = 0;
    Time busy_until{};
    uint64_t has_failed = 0;
  };

  void TellProgress(const ServerTransaction& transaction);
  void Tell(const ServerTransaction& transaction, News news);

  Context& context_;
  TransactionLayer& layer_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_DETOURS_H_
