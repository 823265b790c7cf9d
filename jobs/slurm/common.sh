# shellcheck shell=bash
# What the scripts in this folder share. The settings are in site.sh.

say() { printf 'tgcscan job: %s\n' "$*" >&2; }
refuse() { say "$@"; exit 2; }

# Reads site.sh and settles TGCSCAN_PROGRAM.
load_site() {
    local here candidate
    here=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
    # shellcheck source=/dev/null
    source "$here/site.sh"
    for candidate in "${here%/jobs/slurm}/build/bin" "${here%/share/tgcscan/jobs/slurm}/bin"; do
        if [[ -z $TGCSCAN_PROGRAM && -x $candidate/tgcscan ]]; then
            TGCSCAN_PROGRAM=$candidate/tgcscan
        fi
    done
    command -v "${TGCSCAN_PROGRAM:=tgcscan}" >/dev/null ||
        refuse "cannot find $TGCSCAN_PROGRAM; build it, or set TGCSCAN_PROGRAM in $here/site.sh"
}

# Ends the script with tgcscan's exit code, except that 3 counts as done: the file is written.
finish() {
    (($1 == 3)) || exit "$1"
    say "finished, but some points missed the tolerance; the dataset 'status' marks them"
    exit 0
}

# Runs `tgcscan run --resume OPTIONS...` on the job's ranks and ends the job. If SLURM warns of the
# time limit first (USR1), the scan saves and the job goes back into the queue.
run_or_requeue() {
    local warned='' cancelled='' launcher pid status=75
    trap 'warned=yes' USR1
    # SLURM sends TERM to the ranks itself. The script only has to stay until they have saved.
    trap 'cancelled=yes' TERM
    load_site
    read -ra launcher <<<"$TGCSCAN_LAUNCHER"

    if [[ -z $warned$cancelled ]]; then
        # In the background, since bash runs no trap while a command is in the foreground.
        "${launcher[@]}" "$TGCSCAN_PROGRAM" run --resume "$@" &
        pid=$!
        while kill -0 "$pid" 2>/dev/null; do
            if [[ -z $warned ]]; then
                wait "$pid"  # or until a signal comes
            else
                kill -USR1 "$pid"  # repeatedly, since a launcher that is still starting drops it
                sleep 1
            fi
        done
        wait "$pid"
        status=$?
    fi

    # Besides 75, the warning can give a code above 128: it kills a rank that is still starting.
    if [[ -z $warned || -n $cancelled ]] || ((status != 75 && status <= 128)); then
        finish "$status"
    fi
    if ((${SLURM_RESTART_COUNT:-0} >= TGCSCAN_MAX_REQUEUES)); then
        say "giving up after $TGCSCAN_MAX_REQUEUES requeues; submit again, with more time, to go on"
        exit 75
    fi
    # One task of an array has the array's own number as its SLURM_JOB_ID, which would requeue all.
    local job=$SLURM_JOB_ID
    [[ -z $SLURM_ARRAY_TASK_ID ]] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
    say "the time limit is near; requeueing job $job"
    scontrol requeue "$job" || say "SLURM refused to requeue the job; submit again to go on"
    exit 75
}
