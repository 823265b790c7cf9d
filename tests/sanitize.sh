#!/usr/bin/env bash
# Runs the tests with clang, under the address and undefined-behaviour sanitizers.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

tools/install-packages.sh sanitize
export CC=clang CXX=clang++ BUILD_DIR=build-sanitize
tests/run.sh -DTGCSCAN_WERROR=ON -DTGCSCAN_SANITIZE=ON "$@"
