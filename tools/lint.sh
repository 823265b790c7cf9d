#!/usr/bin/env bash
# Checks the style of all tracked files. It needs a configured build/ with the tests switched on.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

git ls-files -z '*.cpp' '*.hpp' | xargs -0 clang-format --dry-run --Werror
git ls-files -z '*.py' | xargs -0 /usr/bin/python3 -m flake8
/usr/bin/python3 -m mypy
git ls-files -z '*.sh' '*.sbatch' .ci/run | xargs -0 shellcheck --external-sources --source-path=SCRIPTDIR

# The compile commands are GCC's, so clang is told to pass over the flags that it does not know.
commands=$(mktemp -d)
trap 'rm -r "$commands"' EXIT
sed 's/ -fcx-limited-range//; s/ -Wno-restrict//' build/compile_commands.json >"$commands/compile_commands.json"
# It parses a template only once it is used, which leaves out most of the libraries, and is three times as fast.
git ls-files -z '*.cpp' |
    xargs -0 -n 1 -P "$(nproc)" clang-tidy --quiet -p "$commands" --extra-arg=-fdelayed-template-parsing 2>&1 |
    { grep -v ' warnings\? generated\.$' || true; }
