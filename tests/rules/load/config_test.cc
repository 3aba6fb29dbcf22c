#include "rules/config/config.h"

#include "tests/support/lab.h"

namespace bluelight {
namespace {

Lines Faults(const std::string& toml, const Files& files = {}) {
  Lines faults;
  for (const Diagnostic& diagnostic : LoadText(toml, files).diagnostics)
    faults.push_back(diagnostic.ToString());
  return faults;
}

const std::string kPcscfOnly =
    "network = 'a'\n[pcscf]\nlisten = '192.0.2.1'\necscf = 'sip:192.0.2.2'\n";

TEST(Configuration, AFaultGivesFileLineAndCause) {
  EXPECT_THAT(Faults(kPcscfOnly), IsEmpty());
  EXPECT_THAT(Faults(kPcscfOnly + "ecscf_timeout = 2"),
              ElementsAre(StartsWith(
                  "node.toml:5:17: error: pcscf.ecscf_timeout: expected a time with its unit")));
  EXPECT_THAT(Faults(kPcscfOnly + "[oops"), ElementsAre(StartsWith("node.toml:5:")));
}

TEST(Configuration, LettersBeyondAsciiStandOnlyInCommentsAndValues) {
  EXPECT_THAT(Faults("proxy_extensions = [ # Größe\n 'é', \"ü\",\n]\ncall_log = { identity = true, "
                     "file = 'Österreich' }\n" +
                     kPcscfOnly),
              IsEmpty());
  for (const char* line :
       {"é = 1", "a = “b”", "'é' = 1", "['é']", "a = { 'é' = 1 }", "a = 1'é'", "a = 1='é'"})
    EXPECT_THAT(Faults(kPcscfOnly + line),
                ElementsAre(StartsWith("node.toml:5: error: a character beyond ASCII")))
        << line;
}

TEST(Configuration, AnUnknownKeySuggestsTheNearest) {
  EXPECT_THAT(
      Faults(kPcscfOnly + "ecsf_timeout = '1s'\n[datplane]"),
      ElementsAre(
          R"(node.toml:5:1: error: unknown key "pcscf.ecsf_timeout"; did you mean "ecscf_timeout"?)",
          R"(node.toml:6:2: error: unknown key "datplane"; did you mean "dataplane"?)"));
}

TEST(Configuration, WhatIsRequiredIsAskedFor) {
  EXPECT_THAT(Faults(""),
              ElementsAre(HasSubstr("\"network\" is missing"), HasSubstr("at least one role")));
  EXPECT_THAT(Faults("network='a'\n[pcscf]"),
              ElementsAre(HasSubstr("\"listen\" is missing"), HasSubstr("\"ecscf\" is missing")));
  EXPECT_THAT(Faults("network='a'\ntrusted='::/0'\n[ecscf]\nlisten='::1'"),
              ElementsAre(HasSubstr("a default PSAP")));
  EXPECT_THAT(Faults(kPcscfOnly + "[dataplane]\ndriver='dpdk'"),
              ElementsAre(HasSubstr("names the port")));
}

TEST(Configuration, EachWrongValueIsRefusedWithItsCause) {
  const auto psap = [](const std::string& fields) {
    return NodeSetup{.routing = "[[routing.psap]]\n" + fields};
  };
  const std::vector<std::pair<NodeSetup, std::string>> cases = {
      {{.top = "secret_file = 'absent'"}, "cannot read absent: No such file"},
      {{.top = "secret_file = ''"}, "secret_file: expected the name of a file"},
      {{.top = "secret_file = 'key'", .files = {{"key", "short\n"}}}, "fewer than 16 bytes"},
      {{.emergency = "refused_methods = ['BYE']"}, "cannot be refused"},
      {{.pcscf = "ecscf = []"}, "the list is empty"},
      {{.pcscf = "ecscf = '192.0.2.2'"}, "is not a SIP URI"},
      {{.pcscf = "ecscf = 'sip:224.0.0.1'"}, "unicast"},
      {{.pcscf = "ecscf = 'sip:192.0.2.1'"}, "loop"},
      {{.ecscf = "psap_timeout = '4 weeks'"}, "is not a time"},
      {{.ecscf = "psap_timeout = '0s'"}, "is not a time"},
      {psap(R"(uri = "sip:a@192.0.2.9\r\nTo: b")"), "is not a SIP URI"},
      {psap("uri = 'sip:192.0.2.9'\nservices = ['fire']"), "sub-services"},
      {psap("uri = 'sip:192.0.2.9'\ncells = ['001-1']"), "MCC-MNC"},
      {psap("uri = 'sip:192.0.2.9'\ncells = ['001-01-']"), "MCC-MNC"},
      {psap("uri = 'sip:192.0.2.9'\ncells = [101]"), "expected a string"},
      {psap("uri = 'sip:192.0.2.9'\ncells = ['001-01-A']\n[[routing.psap]]\nuri = "
            "'sip:192.0.2.8'\ncells = ['001-01-000a']"),
       "is already listed for sos on line 18, with sip:192.0.2.9"},
      {{.tables = "[dataplane]\ndriver = 'xdp'"}, R"(is not one of "sockets", "dpdk")"},
      {{.tables = "[dataplane]\nworkers = 0"}, "from 1 to 32"},
      {{.tables = "[dataplane]\ncores = [0, 1]"}, "one core for each"},
      {{.tables = "[dataplane.dpdk]\nport = 'x'\nmac = '01:00:00:00:00:01'"}, "unicast MAC"},
      {{.tables = "[timers]\ncore = 5"}, "expected a table"},
      {{.tables = "[timers.core]\nt1 = '5s'"}, "shorter than t1"},
  };
  for (const auto& [setup, cause] : cases) {
    EXPECT_THAT(Faults(setup.Toml(), setup.files), ElementsAre(HasSubstr(cause)));
    EXPECT_FALSE(LoadText(setup.Toml(), setup.files).config) << cause;
  }
}

TEST(Configuration, ListenersMustBeUsableAddresses) {
  const auto faults = [](const std::string& listen) {
    return Faults("network='a'\n[pcscf]\necscf='sip:192.0.2.2'\nlisten=" + listen);
  };
  EXPECT_THAT(faults("'0.0.0.0:5060'"), ElementsAre(HasSubstr("an address of this host")));
  EXPECT_THAT(faults("['192.0.2.1', '192.0.2.1:5060']"), ElementsAre(HasSubstr("already taken")));
  EXPECT_THAT(faults("'[::1]:5060'"), ElementsAre(HasSubstr("has no IPv4 address")));
}

TEST(Configuration, AListWithout112Or911IsValidButWarnedOf) {
  const LoadedConfig loaded = LoadText(kPcscfOnly + "[emergency.numbers]\n000 = 'urn:service:SOS'");
  ASSERT_TRUE(loaded.config);
  EXPECT_TRUE(loaded.config->emergency.Match("tel:000"));
  EXPECT_THAT(loaded.diagnostics.at(0).ToString(),
              HasSubstr("warning: emergency.numbers: this list replaces"));
}

TEST(Configuration, TheKeyDoesNotDependOnALineEnd) {
  const auto key = [](const std::string& text) {
    return ConfigOf({.top = "secret_file = 'k'", .files = {{"k", text}}})->key;
  };
  EXPECT_EQ(key("0123456789abcdef"), key("0123456789abcdef\r\n"));
  EXPECT_NE(key("0123456789abcdef"), key("0123456789abcdeg"));
}

TEST(Configuration, IsReadHoweverAnEditorSavedIt) {
  std::string little_endian = "\xFF\xFE";
  std::string big_endian;
  std::string dos;
  for (const char c : kPcscfOnly) {
    little_endian += {c, '\0'};
    big_endian += {'\0', c};
    dos += c == '\n' ? "\r\n" : std::string(1, c);
  }
  for (const std::string& text :
       {little_endian, big_endian, dos, "\xEF\xBB\xBF\n\n" + kPcscfOnly}) {
    EXPECT_THAT(Faults(text), IsEmpty());
  }
  EXPECT_THAT(Faults(little_endian + "x"), ElementsAre(HasSubstr("not valid UTF-16")));
}

}  // namespace
}  // namespace bluelight
