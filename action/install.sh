#!/usr/bin/env bash
# The first script of the GitHub Action (see action.yml). It installs cfgprob from the Action's own checkout into a
# virtual environment, so that the job's Python stays as it is. The path of the command is the step's output.
set -euo pipefail

# The folder is named after the checkout, so a job that uses the Action twice installs each version only once.
checkout_id=$(printf %s "$GITHUB_ACTION_PATH" | cksum | cut -d' ' -f1)
home="$RUNNER_TEMP/cfgprob-$checkout_id"
if [ "${RUNNER_OS:-}" = Windows ]; then
  bin="$home/Scripts"
else
  bin="$home/bin"
fi

if [ ! -e "$home/installed" ]; then
  "$PYTHON" -m venv "$home"
  "$bin/python" -m pip install --quiet --disable-pip-version-check "$GITHUB_ACTION_PATH"
  touch "$home/installed"
fi
echo "command=$bin/cfgprob" >>"$GITHUB_OUTPUT"
