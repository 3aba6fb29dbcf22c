#!/usr/bin/env bash
# Builds the fuzz targets as OSS-Fuzz asks: with $CXX, $CXXFLAGS and $LIB_FUZZING_ENGINE, into $OUT,
# each with its seed corpus and dictionary. All but the C and C++ run-time libraries are static.
# We have no C, so $CC and $CFLAGS have nothing to do.
set -euo pipefail

: "${OUT:?set OUT to the folder for the targets}"
mkdir -p "$OUT" "${WORK:=$OUT/work}"
OUT=$(realpath "$OUT")
work=$(realpath "$WORK")
root=$(realpath "$(dirname "$0")/..")
# OSS-Fuzz runs a copy of this file, from inside the source.
[[ -d $root/parser ]] || root=$PWD
cd "$root"

read -ra compile <<<"${CXX:-clang++} ${CXXFLAGS:-}"
read -ra engine <<<"${LIB_FUZZING_ENGINE:--fsanitize=fuzzer}"
# The system's Abseil is built for libstdc++, whatever $CXXFLAGS asks for.
compile+=(-stdlib=libstdc++ -std=c++20 -I. -Iparser/include -Irules/include -D_GLIBCXX_ASSERTIONS
  -DFUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION '-DBLUELIGHT_VERSION="fuzz"'
  -Wno-unknown-warning-option -Wno-enum-constexpr-conversion -Wno-missing-field-initializers)
# As in Debian's build of it: toml++ asserts on some bad input before it reports it.
compile+=('-DTOML_ASSERT(condition)=static_cast<void>(0)')
compile+=(-fsized-deallocation)
[[ ${CXXFLAGS:-} != *fuzzer* ]] || compile+=(-fsanitize-coverage-ignorelist=fuzz/unguided.txt)

# Highway includes these again for each instruction set. The others are compiled by the folder.
alone=(parser/scan.cc rules/core/prefilter.cc dataplane/net/checksum.cc)
units=("${alone[@]}")
for folder in rules/*/ rules/*/*/ parser/ parser/*/ dataplane/net/ dataplane/capture/; do
  compgen -G "$folder*.cc" >/dev/null || continue
  units+=("$work/${folder//\//_}unit.cc")
  for source in "$folder"*.cc; do
    [[ " ${alone[*]} " == *" $source "* ]] || echo "#include \"$source\""
  done >"${units[-1]}"
done
for grammar in parser/grammar/*.rl; do
  [[ $grammar != */common.rl ]] || continue
  units+=("$work/$(basename "$grammar" .rl).cc")
  ragel -G2 -I parser/grammar -o "${units[-1]}" "$grammar"
done

object() { echo "$work/$(basename "$1" .cc).o"; }
for source in "${units[@]}" fuzz/*.cc; do
  # Traced comparisons help to find the numbers of a binary format. For text they only cost time.
  flag=-c
  [[ ${CXXFLAGS:-} != *fuzzer* || ${source##*/} =~ ^(dataplane|frames|capture) ]] ||
    flag=-fno-sanitize-coverage=trace-cmp
  printf '%s\0%s\0-o\0%s\0' "$flag" "$source" "$(object "$source")"
done | xargs -0 -n 4 -P "$(nproc)" "${compile[@]}" -c
rm -f "$work/bluelight.a"
for source in "${units[@]}" fuzz/cpu_targets.cc; do object "$source"; done | xargs -d '\n' ar rcsT "$work/bluelight.a"

# Debian's libpcap can capture from D-Bus, which has no static library and which files do not need.
read -ra libraries <<<"$(pkg-config --libs-only-l absl_strings absl_str_format absl_flat_hash_map expat libmd libsodium zlib)"
libraries=('-Wl,-Bstatic,--start-group' "${libraries[@]}" -lpcap '-Wl,--end-group,-Bdynamic'
  '-Wl,--wrap=dbus_create,--defsym=__wrap_dbus_create=0'
  '-Wl,--wrap=dbus_findalldevs,--defsym=__wrap_dbus_findalldevs=0')
# For large_blocks.cc.
libraries+=('-Wl,--wrap=_Znwm,--wrap=_ZdlPvm,--wrap=_ZnwmSt11align_val_t,--wrap=_ZdlPvSt11align_val_t')

declare -A dictionaries=([api]="sip" [body]="xml" [capture]="sip" [config]="config" [edit]="sip edit"
  [engine]="sip xml" [frames]="" [message]="sip" [stream]="sip" [uri]="sip")
for target in "${!dictionaries[@]}"; do
  program=$OUT/${target}_fuzzer
  objects=("$work"/{entry,large_blocks,"${target}_fuzzer"}.o)
  [[ $target != api && $target != engine ]] || objects+=("$work/step_mutator.o")
  "${compile[@]}" "${objects[@]}" "$work/bluelight.a" "${engine[@]}" "${libraries[@]}" -o "$program"
  for name in steps ${dictionaries[$target]}; do cat "fuzz/dictionaries/$name.dict"; done >"$program.dict"
  printf '[libfuzzer]\nmax_len = 32768\n' >"$program.options"
  rm -rf "${work:?}/seeds" "${program}_seed_corpus.zip"
  mkdir "$work/seeds"
  tar -xJf "fuzz/corpus/$target.tar.xz" -C "$work/seeds"
  (cd "$work/seeds" && zip -qr "${program}_seed_corpus.zip" .)
done
