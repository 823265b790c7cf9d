#!/bin/bash
# Joins OUTPUT.shards/*.h5 into OUTPUT, or names the shards that are missing.
# `submit.sh --shards N` starts it after the array.
#
#SBATCH --job-name=tgcscan-merge
#SBATCH --ntasks=1
#SBATCH --time=01:00:00
#SBATCH --open-mode=append

# SLURM runs a copy of this script. Unless submit.sh named its folder, ask where the original is.
if [[ -z $TGCSCAN_JOBS ]]; then
    command_line=$(squeue --noheader --jobs="$SLURM_JOB_ID" --format=%o | head -n 1)
    TGCSCAN_JOBS=$(dirname "${command_line%%.sbatch *}")
fi
# shellcheck source=/dev/null
source "$TGCSCAN_JOBS/common.sh" || exit 1

(($# == 1)) || refuse "usage: sbatch merge.sbatch OUTPUT"
load_site
shopt -s nullglob
shards=("$1.shards"/*.h5)
advice="see the shards' logs; the same submit.sh command computes only what is missing"
((${#shards[@]} > 0)) || refuse "all shards are missing from $1.shards; $advice"

"$TGCSCAN_PROGRAM" merge --output="$1" "${shards[@]}"
status=$?
case $status in
0 | 3) say "$1.shards is no longer needed" ;;
2) say "nothing was merged; $advice" ;;
esac
finish "$status"
