# For OSS-Fuzz and ClusterFuzzLite, which finds this folder as .clusterfuzzlite.
FROM gcr.io/oss-fuzz-base/base-builder:ubuntu-24-04
RUN apt-get update && apt-get install --yes --no-install-recommends \
    libabsl-dev libboost-dev libexpat1-dev libhwy-dev libmd-dev libpcap-dev libsodium-dev zlib1g-dev \
    libstdc++-13-dev libtomlplusplus-dev nlohmann-json3-dev pkg-config ragel xz-utils zip
COPY . $SRC/bluelight
WORKDIR $SRC/bluelight
COPY fuzz/build.sh $SRC/
