#!/usr/bin/env bash
# The second script of the GitHub Action. It runs `cfgprob check`, and `cfgprob diff` too if there is a base, and ends
# with the worse of their statuses. action.yml passes the command as CFGPROB, and the Action's inputs as INPUT_*.
set -euo pipefail

# add_lines PREFIX TEXT: adds each line of TEXT that is not blank to `arguments`, with PREFIX before it.
add_lines() {
  local prefix=$1 text=$2 line
  while read -r line; do
    line=${line%$'\r'} # A workflow file may have Windows line endings.
    if [ -n "$line" ]; then
      arguments+=("$prefix$line")
    fi
  done <<<"$text"
}

# Succeeds if cfgprob will find a cfgprob.yaml: in this folder, or above it within the repository.
has_configuration() {
  local folder=$PWD
  until [ -e "$folder/cfgprob.yaml" ] || [ -e "$folder/.git" ] || [ "$folder" = / ]; do
    folder=$(dirname "$folder")
  done
  [ -e "$folder/cfgprob.yaml" ]
}

# Succeeds if this folder has a Maven or Gradle build, whose main sources cfgprob finds by itself.
has_build() {
  local name
  for name in pom.xml {build,settings}.gradle{,.kts}; do
    if [ -e "$name" ]; then
      return 0
    fi
  done
  return 1
}

# Succeeds if the base is the commit before the repository's first. A shallow checkout hides parents from `git log`, but
# not from `git cat-file`, so it is not taken for a new repository.
is_before_first_commit() {
  local commit
  [[ $INPUT_BASE =~ ^HEAD[~^]1?$ ]] && commit=$(git cat-file commit HEAD) && [[ ${commit#*$'\n'} != parent\ * ]]
}

# run COMMAND: runs that command of cfgprob with `arguments`, adds its Markdown to the summary, and updates `status`.
run() {
  local result=0 part="$results/$1.md"
  "$CFGPROB" "$1" --format github --also "markdown=$part" "${arguments[@]}" || result=$?
  if [ -e "$part" ]; then
    { cat "$part" && echo; } >>"$summary"
  else
    printf '### cfgprob %s\n\n**It could not run.** The log of the step says why.\n\n' "$1" >>"$summary"
    echo "::error title=cfgprob $1 could not run::The lines above this one in the log have the cause and the remedy."
  fi
  if [ "$result" -gt "$status" ]; then
    status=$result
  fi
}

if [ -n "$INPUT_MAX_CHANGE" ] && [ -z "$INPUT_BASE" ]; then
  echo "::error title=cfgprob::max-change has nothing to measure without a base. Set base, or leave max-change out."
  exit 2
fi

status=0
results=$(mktemp -d "$RUNNER_TEMP/cfgprob-results-XXXXXX")
summary="$results/summary.md"
paths=$INPUT_PATHS
if [ -z "$paths" ] && ! has_configuration && ! has_build; then
  paths=. # Nothing says where the sources are, so all of this folder is checked.
fi

arguments=(--also "sarif=$results/cfgprob.sarif")
add_lines --profile= "$INPUT_PROFILE"
add_lines --coverage= "$INPUT_COVERAGE"
arguments+=(--)
add_lines "" "$paths"
run check

if is_before_first_commit; then
  echo "::notice title=cfgprob diff::Nothing is compared, because this is the repository's first commit."
elif [ -n "$INPUT_BASE" ]; then
  arguments=()
  add_lines --profile= "$INPUT_PROFILE"
  add_lines --max-change= "$INPUT_MAX_CHANGE"
  arguments+=(-- "$INPUT_BASE")
  add_lines "" "$paths"
  run diff
fi

cat "$summary" >>"$GITHUB_STEP_SUMMARY"
echo "markdown-file=$summary" >>"$GITHUB_OUTPUT"
if [ -e "$results/cfgprob.sarif" ]; then
  echo "sarif-file=$results/cfgprob.sarif" >>"$GITHUB_OUTPUT"
fi
exit "$status"
