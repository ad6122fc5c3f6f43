#!/usr/bin/env bash
# Installs cfgprob from the Action's own checkout, once in a job, and apart from the job's Python.
set -euo pipefail

home="$RUNNER_TEMP/cfgprob-$(printf %s "$GITHUB_ACTION_PATH" | cksum | cut -d' ' -f1)"
bin="$home/$([ "${RUNNER_OS:-}" = Windows ] && echo Scripts || echo bin)"
if [ ! -e "$home/installed" ]; then
  "$PYTHON" -m venv "$home"
  "$bin/python" -m pip install --quiet --disable-pip-version-check "$GITHUB_ACTION_PATH"
  touch "$home/installed"
fi
echo "command=$bin/cfgprob" >>"$GITHUB_OUTPUT"
