// The C interface: configurations, and classifying by one.

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "rules/api/handles.h"
#include "rules/core/triage.h"
#include "rules/load/load.h"

namespace bluelight {
namespace {

// The one place under rules/ that reads a file, and only for a host that has no reader of its own.
std::optional<std::string> ReadFromDisk(const std::string& path, std::string& error) {
  std::error_code problem;
  const size_t size = std::filesystem::file_size(path, problem);
  std::string bytes(problem ? 0 : size, '\0');
  if (!problem && std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes)))
    return bytes;
  error = problem ? problem.message() : std::generic_category().message(errno);
  return std::nullopt;
}

}  // namespace

// C linkage makes these the functions that the header declares outside the namespace.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {

bluelight_result bluelight_config_load(const char* path, bluelight_reader read,
                                       bluelight_complainer complain, void* user,
                                       bluelight_config** config) {
  if (path == nullptr || config == nullptr) return BLUELIGHT_BAD_ARGUMENT;
  *config = nullptr;
  return Guarded([&] {
    const LoadedConfig loaded = LoadConfig(
        path, [&](const std::string& name, std::string& error) -> std::optional<std::string> {
          if (read == nullptr) return ReadFromDisk(name, error);
          if (bluelight_text bytes{}; read(user, name.c_str(), &bytes) && IsValid(bytes))
            return std::string(FromC(bytes));
          error = "the host cannot read it";
          return std::nullopt;
        });
    for (const Diagnostic& finding : loaded.diagnostics) {
      if (complain != nullptr)
        complain(user, finding.severity == Diagnostic::Severity::kError,
                 finding.ToString().c_str());
    }
    if (!loaded.config) return BLUELIGHT_BAD_CONFIG;
    const EngineIdentity identity = NewIdentity(*loaded.config);
    *config = std::make_unique<bluelight_config>(
                  bluelight_config{loaded.config, identity.key, identity.instance})
                  .release();
    return BLUELIGHT_OK;
  });
}

void bluelight_config_free(bluelight_config* config) { delete config; }

bluelight_result bluelight_endpoint_parse(const char* text, bluelight_endpoint* endpoint) {
  const std::optional<Endpoint> parsed = Endpoint::Parse(text != nullptr ? text : "");
  if (!parsed || endpoint == nullptr) return BLUELIGHT_BAD_ARGUMENT;
  *endpoint = ToC(*parsed);
  return BLUELIGHT_OK;
}

const char* bluelight_endpoint_format(const bluelight_endpoint* endpoint, char* out) {
  if (endpoint == nullptr || out == nullptr) return "";
  out[FromC(*endpoint).Text().view().copy(out, 63)] = '\0';
  return out;
}

bluelight_result bluelight_config_listener(const bluelight_config* config, size_t index,
                                           unsigned* role, bluelight_endpoint* endpoint) {
  if (config == nullptr) return BLUELIGHT_BAD_ARGUMENT;
  if (index >= config->config->listeners.size()) return BLUELIGHT_NOT_FOUND;
  const Listener& listener = config->config->listeners[index];
  if (role != nullptr) *role = static_cast<unsigned>(listener.role);
  if (endpoint != nullptr) *endpoint = ToC(listener.endpoint);
  return BLUELIGHT_OK;
}

bluelight_result bluelight_classify(const bluelight_config* config,
                                    const bluelight_message* message, const bluelight_flow* flow,
                                    bluelight_class* result) {
  const std::optional<Flow> source =
      config != nullptr ? FromC(flow, *config->config) : std::nullopt;
  if (!source || message == nullptr) return BLUELIGHT_BAD_ARGUMENT;
  const Triage triage = TriageMessage(*config->config, config->signer, message->message, *source);
  const bool urgent = triage.priority() == Priority::kEmergency;
  return WriteSized(
      {0, urgent, ToC(urgent ? ReportedService(triage.emergency, message->service) : "")}, result);
}

}  // extern "C"
// NOLINTEND(readability-identifier-naming)

}  // namespace bluelight
