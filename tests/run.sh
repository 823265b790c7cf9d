#!/usr/bin/env bash
# Usage: tests/run.sh [CMAKE OPTIONS]
# Installs what is missing, builds everything in build/ (or $BUILD_DIR), and runs all tests.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
build=${BUILD_DIR:-build}

tools/install-packages.sh build test
cmake -S . -B "$build" --log-level=WARNING -DTGCSCAN_TESTS=ON "$@"
cmake --build "$build" --parallel "$(nproc)"
ctest --test-dir "$build" --parallel "$(nproc)" --output-on-failure --no-tests=error
