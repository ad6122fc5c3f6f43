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

# On Linux, the Python of setup-python looks for its shared library only where GitHub's own runners keep it. In a
# container or on a self-hosted runner it has to be told, both now and whenever cfgprob runs. So there the command is a
# script that tells it.
command="$bin/cfgprob"
if [ "${RUNNER_OS:-}" = Linux ]; then
  LD_LIBRARY_PATH="$(dirname "$(dirname "$PYTHON")")/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
  export LD_LIBRARY_PATH
  command="$home-start"
  printf '#!/usr/bin/env bash\nLD_LIBRARY_PATH=%q exec %q "$@"\n' "$LD_LIBRARY_PATH" "$bin/cfgprob" >"$command"
  chmod +x "$command"
fi

if [ ! -e "$home/installed" ]; then
  "$PYTHON" -m venv "$home"
  "$bin/python" -m pip install --quiet --disable-pip-version-check "$GITHUB_ACTION_PATH"
  touch "$home/installed"
fi
echo "command=$command" >>"$GITHUB_OUTPUT"
