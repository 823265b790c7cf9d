# shellcheck shell=bash
# Everything that depends on the cluster. Write your value after the ":=", or set the variable in
# the environment, which wins. The login node and every job read this file.

# The environment modules that tgcscan was built with, such as "gcc/12 openmpi/4.1 hdf5".
: "${TGCSCAN_MODULES:=}"

# What starts the ranks: "srun --mpi=pmix" or "mpirun", with any options.
: "${TGCSCAN_LAUNCHER:=srun --mpi=pmix}"

# The program. If empty: build/bin/tgcscan of this checkout, bin/tgcscan of this installation, or
# the one on the PATH.
: "${TGCSCAN_PROGRAM:=}"

# A job gives up after so many restarts. Its progress is kept.
: "${TGCSCAN_MAX_REQUEUES:=50}"

# What submit.sh tells sbatch; empty means the cluster's default. The further options are separated
# by spaces, such as "--qos=long --time=12:00:00 --mem-per-cpu=500M".
: "${TGCSCAN_PARTITION:=}"
: "${TGCSCAN_ACCOUNT:=}"
: "${TGCSCAN_SBATCH_OPTIONS:=}"

# Add here whatever else your cluster needs before an MPI program can run.
if [[ -n $TGCSCAN_MODULES ]]; then
    # shellcheck disable=SC2086  # one word for each module
    module load $TGCSCAN_MODULES || exit 1
fi
