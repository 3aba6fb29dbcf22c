// The working memory of one event: a message, a timer, or the result of a lookup. The proxy hands
// it to whoever deals with the event, and nothing in it is of use afterwards.

#ifndef BLUELIGHT_RULES_PROXY_WORKSPACE_H_
#define BLUELIGHT_RULES_PROXY_WORKSPACE_H_

#include "parser/editor.h"
#include "rules/transaction/transactions.h"

namespace bluelight {

class Workspace {
 public:
  Workspace(const Context& context, const ByteStore& store) : context_(context), store_(store) {}

  // A writer for a text that is used at once. It overwrites the previous text.
  [[nodiscard]] Writer NewWriter() { return scratch.NewWriter(); }

  // Reads a transaction's request again, as it was received, and returns what `use` makes of it.
  template <typename Use>
  auto WithOriginal(const ServerTransaction& transaction, Use use) {
    store_.CopyTo(transaction.request, original_bytes_.data());
    original_.Scan({original_bytes_.data(), transaction.request.size},
                   FramingOf(transaction.source));
    const Triage triage =
        TriageMessage(*context_.config, context_.signer, original_, transaction.source);
    Request request(context_, original_, triage, transaction.source);
    request.priority = transaction.priority;
    request.registration = transaction.handset.registration;
    request.sighted = transaction.handset.order;
    return use(request);
  }

  Editor editor;  // Edits the message that is being forwarded.
  Scratch scratch;
  Scratch routes;      // Behind the route of a request inside a dialog.
  Scratch role_texts;  // Behind a plan, or the data that a role is shown or writes.

 private:
  const Context& context_;
  const ByteStore& store_;
  Message original_;
  Scratch original_bytes_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_WORKSPACE_H_
