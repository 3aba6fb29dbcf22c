// Constants for the names of headers. Each is a C string, which the library knows by its address,
// so it costs no look-up. Wherever one may stand, any other string may too.

#ifndef BLUELIGHT_NAMES_H_
#define BLUELIGHT_NAMES_H_

// NOLINTBEGIN(modernize-*,readability-identifier-naming): this is C.
#ifdef __cplusplus
extern "C" {
#endif

// Its size and its order never change. New names take the empty rows at its end.
extern const char bluelight_header_names[128][32];

#ifdef __cplusplus
}
#endif

#define BLUELIGHT_ACCEPT bluelight_header_names[0]
#define BLUELIGHT_ACCEPT_CONTACT bluelight_header_names[1]
#define BLUELIGHT_ALLOW bluelight_header_names[2]
#define BLUELIGHT_ALLOW_EVENTS bluelight_header_names[3]
#define BLUELIGHT_AUTHORIZATION bluelight_header_names[4]
#define BLUELIGHT_CALL_ID bluelight_header_names[5]
#define BLUELIGHT_CALL_INFO bluelight_header_names[6]
#define BLUELIGHT_CELLULAR_NETWORK_INFO bluelight_header_names[7]
#define BLUELIGHT_CONTACT bluelight_header_names[8]
#define BLUELIGHT_CONTENT_DISPOSITION bluelight_header_names[9]
#define BLUELIGHT_CONTENT_ENCODING bluelight_header_names[10]
#define BLUELIGHT_CONTENT_ID bluelight_header_names[11]
#define BLUELIGHT_CONTENT_LENGTH bluelight_header_names[12]
#define BLUELIGHT_CONTENT_TYPE bluelight_header_names[13]
#define BLUELIGHT_CSEQ bluelight_header_names[14]
#define BLUELIGHT_DATE bluelight_header_names[15]
#define BLUELIGHT_EVENT bluelight_header_names[16]
#define BLUELIGHT_EXPIRES bluelight_header_names[17]
#define BLUELIGHT_FEATURE_CAPS bluelight_header_names[18]
#define BLUELIGHT_FROM bluelight_header_names[19]
#define BLUELIGHT_GEOLOCATION bluelight_header_names[20]
#define BLUELIGHT_GEOLOCATION_ROUTING bluelight_header_names[21]
#define BLUELIGHT_MAX_FORWARDS bluelight_header_names[22]
#define BLUELIGHT_MIN_EXPIRES bluelight_header_names[23]
#define BLUELIGHT_MIN_SE bluelight_header_names[24]
#define BLUELIGHT_P_ACCESS_NETWORK_INFO bluelight_header_names[25]
#define BLUELIGHT_P_ASSERTED_IDENTITY bluelight_header_names[26]
#define BLUELIGHT_P_ASSOCIATED_URI bluelight_header_names[27]
#define BLUELIGHT_P_CALLED_PARTY_ID bluelight_header_names[28]
#define BLUELIGHT_P_CHARGING_FUNCTION_ADDRESSES bluelight_header_names[29]
#define BLUELIGHT_P_CHARGING_VECTOR bluelight_header_names[30]
#define BLUELIGHT_P_MEDIA_AUTHORIZATION bluelight_header_names[31]
#define BLUELIGHT_P_PREFERRED_IDENTITY bluelight_header_names[32]
#define BLUELIGHT_P_VISITED_NETWORK_ID bluelight_header_names[33]
#define BLUELIGHT_PATH bluelight_header_names[34]
#define BLUELIGHT_PRIORITY bluelight_header_names[35]
#define BLUELIGHT_PRIVACY bluelight_header_names[36]
#define BLUELIGHT_PROXY_AUTHENTICATE bluelight_header_names[37]
#define BLUELIGHT_PROXY_AUTHORIZATION bluelight_header_names[38]
#define BLUELIGHT_PROXY_REQUIRE bluelight_header_names[39]
#define BLUELIGHT_RACK bluelight_header_names[40]
#define BLUELIGHT_REASON bluelight_header_names[41]
#define BLUELIGHT_RECORD_ROUTE bluelight_header_names[42]
#define BLUELIGHT_REFER_TO bluelight_header_names[43]
#define BLUELIGHT_REQUIRE bluelight_header_names[44]
#define BLUELIGHT_RESOURCE_PRIORITY bluelight_header_names[45]
#define BLUELIGHT_RETRY_AFTER bluelight_header_names[46]
#define BLUELIGHT_ROUTE bluelight_header_names[47]
#define BLUELIGHT_RSEQ bluelight_header_names[48]
#define BLUELIGHT_SERVICE_ROUTE bluelight_header_names[49]
#define BLUELIGHT_SESSION_EXPIRES bluelight_header_names[50]
#define BLUELIGHT_SUBJECT bluelight_header_names[51]
#define BLUELIGHT_SUBSCRIPTION_STATE bluelight_header_names[52]
#define BLUELIGHT_SUPPORTED bluelight_header_names[53]
#define BLUELIGHT_TIMESTAMP bluelight_header_names[54]
#define BLUELIGHT_TO bluelight_header_names[55]
#define BLUELIGHT_UNSUPPORTED bluelight_header_names[56]
#define BLUELIGHT_USER_AGENT bluelight_header_names[57]
#define BLUELIGHT_VIA bluelight_header_names[58]
#define BLUELIGHT_WARNING bluelight_header_names[59]
#define BLUELIGHT_WWW_AUTHENTICATE bluelight_header_names[60]
// NOLINTEND(modernize-*,readability-identifier-naming)

#endif  // BLUELIGHT_NAMES_H_
