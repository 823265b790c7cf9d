#!/bin/bash
# Takes four colliders from the ideal measurement to a realistic one, and prints a Markdown table.
# Usage: jobs/steps.sh [TOLERANCE]    (1% by default)
set -euo pipefail

if [[ $# -gt 1 || ${1-} == -* ]]; then
  echo "Usage: $0 [TOLERANCE]    (1% by default)" >&2
  [[ $1 == --help || $1 == -h ]] && exit 0
  exit 2
fi

jobs=$(dirname -- "$(readlink -f -- "$0")")
PATH=$jobs/../build/bin:$PATH
if ! command -v tgcscan > /dev/null; then
  echo "$0: tgcscan is neither in build/bin nor on PATH; build the project first" >&2
  exit 1
fi

options=(--config "$jobs/realistic.conf" --basis lep --channel semileptonic --tolerance "${1:-1%}"
  --jet-tag-fraction 0.4 --jet-tag-purity 0.9 --jet-energy-resolution 0.04 --jet-angle-resolution 0.01
  --polarisation-uncertainty 0.25% --format csv)

# A CSV column's name and its three errors, on a line for each.
columns() {
  awk -F, 'NR == 1 { count = split($0, names); next }
    { for (i = 2; i <= count; i++) cell[i] = cell[i] (NR > 2 ? ", " : "") sprintf("%#.3g", 1e4 * $i) }
    END { for (i = 2; i <= count; i++) print names[i], cell[i] }'
}

# The ILC's stages also stand alone, since that is how others quote them.
stages=$(mktemp -d)
trap 'rm -r -- "$stages"' EXIT
for energy in 250 500; do
  grep -E "^(sqrt_s|$energy)," "$jobs/plans/ilc-beamstrahlung.csv" > "$stages/ilc-$energy.csv"
done

plans=(ilc-250 ilc-500 ilc-beamstrahlung clic-beamstrahlung fcc-ee cepc)
declare -A errors
for plan in "${plans[@]}"; do
  echo "Computing $plan" >&2
  file=$stages/$plan.csv
  [[ -f $file ]] || file=$jobs/plans/$plan.csv
  forecast=(tgcscan forecast "$file" "${options[@]}")
  # The rates come last here, so that the table shows what the polarisation costs without them.
  lines=$("${forecast[@]}" --budget all | columns)
  lines+=$'\n'$("${forecast[@]}" --luminosity-uncertainty 0.3% | columns | grep '^after_luminosity')
  while read -r name cell; do errors[$plan/$name]=$cell; done <<< "$lines"
done

echo "| Errors on (Δg₁ᶻ, Δκ_γ, λ_γ) in 10⁻⁴ | ILC, 250 GeV | ILC, 500 GeV | ILC | CLIC | FCC-ee | CEPC |"
echo "| --- | --- | --- | --- | --- | --- | --- |"
while read -r step title; do
  row="| $title |"
  for plan in "${plans[@]}"; do row+=" ${errors[$plan/after_$step]-} |"; done
  echo "$row"
done << 'STEPS'
ideal ideal, with α from G_F
isr initial-state radiation
beamstrahlung beamstrahlung
width the W's width
cuts cuts
tagging 40% of the jets tagged, 90% of those rightly
detector jets to 4% and 0.01 rad, neutrino and radiation unseen
polarisation_uncertainty polarisation known to 0.25%
luminosity_uncertainty the rates too, with the luminosity known to 0.3%
STEPS
