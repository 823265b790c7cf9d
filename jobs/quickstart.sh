#!/usr/bin/env bash
# From a fresh clone: installs what is missing, builds tgcscan, runs the paper's scan on two ranks,
# and prints the tables for 500 GeV and unpolarised beams.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
if [[ ! -e CMakeLists.txt ]]; then
    echo "This script builds a checkout. With an installed tgcscan, try paper.sh." >&2
    exit 2
fi

tools/install-packages.sh build
[[ -e build/CMakeCache.txt ]] || first_options=(-DTGCSCAN_TESTS=OFF)
cmake -S . -B build --log-level=WARNING "${first_options[@]}"
cmake --build build --parallel "$(nproc)" --target tgcscan_program tgcscan_python

# OpenMPI refuses root, and more ranks than cores, unless it is told otherwise.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
mpirun -np 2 build/bin/tgcscan run --config jobs/scans/paper.conf --output outputs/paper.h5 --resume
build/bin/tgcscan report outputs/paper.h5 --sqrt-s 500 --polarisation 0
echo
echo "The scan is in outputs/paper.h5, and the programs are in build/bin."
