// What other vendors' handsets, proxies and PSAPs send. None of it may cost an emergency call.

#include "tests/support/lab.h"

namespace bluelight {
namespace {

using OtherVendors = RunningLab;

TEST_F(OtherVendors, AWrappedUrnReachesThePsapUnwrappedThroughEitherRole) {
  for (const char* uri :
       {"sip:urn:service:sos.fire@op.example", "urn:service:sos.fire@op.example"}) {
    handset.Request(kPcscf, {.uri = uri});
    core.Request(kEcscf, {.uri = uri});
    for (int call = 0; call < 2; ++call)
      EXPECT_EQ(fallback.Expect("INVITE").uri(), "urn:service:sos.fire");
  }
}

}  // namespace
}  // namespace bluelight
