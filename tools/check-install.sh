#!/usr/bin/env bash
# Checks the ways to install that build the library anew, which take too long for the test suite:
# pip from a wheel and from a git URL, each in a fresh virtual environment, and FetchContent.
# It uses the last commit. With CMAKE_CXX_COMPILER_LAUNCHER=ccache, pip's second build is quick.
# Usage: check-install.sh [pip] [fetch]
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
python=${TGCSCAN_PYTHON:-/usr/bin/python3}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH
export TMPDIR=$work CCACHE_BASEDIR=$work
without=(-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON -DCMAKE_DISABLE_FIND_PACKAGE_HDF5=ON)
git clone --quiet "$root" origin
git -C origin checkout --quiet -B main

# Installs with these arguments of pip, and uses what it got.
check_pip() {
    rm -rf venv
    "$python" -m venv --system-site-packages venv
    venv/bin/pip install --quiet --no-build-isolation --no-index "$@"
    venv/bin/python - <<'END'
import pathlib, sys, tgcscan
package = pathlib.Path(tgcscan.__file__).parent
assert package.is_relative_to(sys.prefix), package
assert (package / "py.typed").exists() and (package / "_core.pyi").exists()
loaded = pathlib.Path("/proc/self/maps").read_text()
assert "libmpi" not in loaded and "libhdf5" not in loaded
point = tgcscan.sensitivity(sqrt_s=500, luminosity=500)
assert round(point.errors[point.parameters.index("re_kappa_L")], 5) == 0.00085  # the paper's
point.save("point.json")
END
    venv/bin/tgcscan-plot bars point.json --output bars.png
    test -s bars.png && rm bars.png
    echo "pip install $* works."
}

(($#)) || set -- pip fetch
for way in "$@"; do
    case $way in
    pip)
        "$root/tools/install-packages.sh" build pip
        export CMAKE_ARGS="${CMAKE_ARGS:-} ${without[*]}"
        "$python" -m pip wheel --quiet --no-build-isolation --no-deps --wheel-dir wheels ./origin
        check_pip wheels/tgcscan-*.whl
        check_pip "git+file://$work/origin"
        ;;
    fetch)
        cmake -S origin/tests/install/consumer -B consumer --log-level=WARNING "${without[@]}" \
            -DTGCSCAN_URL="file://$work/origin"
        cmake --build consumer --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" >/dev/null
        consumer/consumer | awk '{ exit sprintf("%.5f", $1) != "0.00085" }'
        echo "FetchContent works."
        ;;
    *) echo "$way is neither pip nor fetch" >&2 && exit 2 ;;
    esac
done
