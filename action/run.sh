#!/usr/bin/env bash
# Runs `cfgprob check`, and `cfgprob diff` if there is a base. The status is the worse of the two.
set -euo pipefail

# Adds each line of the second argument to `arguments`, with the first before it.
add() {
  local line
  while read -r line; do
    line=${line%$'\r'}
    [ -z "$line" ] || arguments+=("$1$line")
  done <<<"$2"
}

# Runs the command in `arguments`, and adds its Markdown to the summary.
run() {
  local result=0 part="$results/$1.md"
  "$CFGPROB" "$1" --format github --also "markdown=$part" "${arguments[@]}" || result=$?
  if [ -e "$part" ]; then
    { cat "$part" && echo; } >>"$summary"
  else
    printf '### cfgprob %s\n\n**It could not run.** The log of the step says why.\n\n' "$1" >>"$summary"
    echo "::error title=cfgprob $1 could not run::The lines above this one in the log have the cause and the remedy."
  fi
  status=$((result > status ? result : status))
}

if [ -n "$INPUT_MAX_CHANGE" ] && [ -z "$INPUT_BASE" ]; then
  echo "::error title=cfgprob::max-change has nothing to measure without a base. Set base, or leave max-change out."
  exit 2
fi

status=0
results=$(mktemp -d "$RUNNER_TEMP/cfgprob-results-XXXXXX")
summary="$results/summary.md"
paths=$INPUT_PATHS
folder=$PWD
until [ -e "$folder/cfgprob.yaml" ] || [ -e "$folder/.git" ] || [ "$folder" = / ]; do folder=$(dirname "$folder"); done
[ -e "$folder/cfgprob.yaml" ] || paths=${paths:-.}

arguments=(--also "sarif=$results/cfgprob.sarif")
add --profile= "$INPUT_PROFILE"
add --coverage= "$INPUT_COVERAGE"
arguments+=(--)
add "" "$paths"
run check

if [ -n "$INPUT_BASE" ]; then
  arguments=()
  add --profile= "$INPUT_PROFILE"
  add --max-change= "$INPUT_MAX_CHANGE"
  arguments+=(-- "$INPUT_BASE")
  add "" "$paths"
  run diff
fi

cat "$summary" >>"$GITHUB_STEP_SUMMARY"
echo "markdown-file=$summary" >>"$GITHUB_OUTPUT"
[ ! -e "$results/cfgprob.sarif" ] || echo "sarif-file=$results/cfgprob.sarif" >>"$GITHUB_OUTPUT"
exit "$status"
