#!/usr/bin/env bash
# Fuzzes dcl's parser and evaluator with libFuzzer. Needs clang and its run-time library.
# Usage: tests/fuzz/run-dcl.sh [SECONDS]
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../../scripts/common.sh"

configure fuzz CC=clang \
    CFLAGS="-O1 -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all"
build fuzz dcl-fuzzer
cd "$top/build/fuzz"
mkdir -p dcl-corpus
./dcl-fuzzer -max_total_time="${1:-600}" -max_len=2048 -timeout=25 dcl-corpus "$top/tests/fuzz/dcl_seeds"
