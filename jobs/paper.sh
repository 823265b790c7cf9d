#!/bin/bash
# Remakes the tables and figures of hep-ph/0209229, and compares the run plans.
# Usage: jobs/paper.sh [FOLDER]    (outputs/paper by default; files of the same names are replaced)
set -euo pipefail

if [[ $# -gt 1 || ${1-} == -* ]]; then
  echo "Usage: $0 [FOLDER]    (outputs/paper by default)" >&2
  [[ $1 == --help || $1 == -h ]] && exit 0
  exit 2
fi

jobs=$(dirname -- "$(readlink -f -- "$0")")
PATH=$jobs/../build/bin:$PATH
for program in tgcscan tgcscan-plot; do
  if ! command -v "$program" > /dev/null; then
    echo "$0: $program is neither in build/bin nor on PATH; build the project first" >&2
    exit 1
  fi
done

out=${1:-outputs/paper}
mkdir -p "$out"/{data,tables,figures}

scan() { tgcscan run "${@:2}" --output "$out/data/$1.h5" --overwrite --quiet; }
plot() { tgcscan-plot "${@:2}" --output "$out/figures/$1.pdf"; }

echo "Scanning" >&2
energies=(500 800 3000)
beams=(-0.8/0.6 -0.8/0 0/0 0.8/0 0.8/-0.6)
paper=(--sqrt-s "500,800,3000" --luminosity "500,1000,3000")
scan beams "${paper[@]}" --beams "$(IFS=,; echo "${beams[*]}")"
scan polarisation "${paper[@]}" --polarisation -1:1:201 --store summary
scan energy --sqrt-s 170:3000:60:log
scan grid --sqrt-s 200:3000:20:log --polarisation -1:1:21 --store summary

echo "Writing the tables" >&2
table() { "${report[@]}" --table "${@:2}" > "$out/tables/table-$1.${format#*:}"; }
for format in text:txt latex:tex; do
  report=(tgcscan report "$out/data/beams.h5" --format "${format%:*}")
  "${report[@]}" > "$out/tables/errors.${format#*:}"
  for energy in "${energies[@]}"; do
    for setting in "${beams[@]}"; do
      "${report[@]}" --sqrt-s "$energy" --beams "$setting" \
        > "$out/tables/${energy}GeV_${setting/\//_}.${format#*:}"
    done
  done

  # By the paper's numbers. Its first two tables are definitions.
  table 03 errors-a
  number=4
  for name in correlations-{a,b,c,d} modes modes transform-b inverse-b; do
    table "$(printf %02d "$number")" "$name" --sqrt-s 500 --beams 0/0
    number=$((number + 1))
  done
  table 12 errors-a --sqrt-s 500
  table 13 errors-c --sqrt-s 500
  table 17 errors-a --beams 0/0
  table 18 errors-c --beams 0/0
  for setting in "${beams[@]}"; do
    "${report[@]}" --table inverse-a --sqrt-s 500 --beams "$setting"
  done | tee "$out/tables/table-"{14,15}".${format#*:}" > "$out/tables/table-16.${format#*:}"
  for energy in "${energies[@]}"; do
    "${report[@]}" --table modes --sqrt-s "$energy" --beams 0/0
  done | tee "$out/tables/table-19.${format#*:}" > "$out/tables/table-20.${format#*:}"
done

echo "Drawing the figures" >&2
for energy in "${energies[@]}"; do
  plot "eigenvalues-$energy" eigenvalues "$out/data/polarisation.h5" --sqrt-s "$energy"
done
plot cross-section cross-section "$out/data/energy.h5"
plot model model
plot blind-band blind-band "$out/data/beams.h5"
plot correlation correlation "$out/data/beams.h5"
plot errors errors "$out/data/energy.h5"
plot map map "$out/data/grid.h5"
tgcscan distribution --sqrt-s 500 --variable cos_w --format json > "$out/data/cos_w.json"
plot distribution distribution "$out/data/cos_w.json"

tgcscan generate --sqrt-s 500 --events 2000 --output "$out/data/events.lhe.gz" --overwrite
tgcscan fit "$out/data/events.lhe.gz" --format json > "$out/data/fit.json"
plot profiles profiles "$out/data/fit.json"

forecasts=()
for plan in ilc clic fcc-ee cepc; do
  forecasts+=("$out/data/$plan.json")
  tgcscan forecast "$jobs/plans/$plan.csv" --format json > "$out/data/$plan.json"
done
for kind in ellipses bars; do
  plot "$kind" "$kind" "${forecasts[@]}" --labels ILC,CLIC,FCC-ee,CEPC
done
echo "Done: $out/tables and $out/figures" >&2
