import json
import os
import shlex
import subprocess
from pathlib import Path

from tests.tools import COMMAND, ROOT, environment, need, write_files


def test_neovim_with_the_shipped_settings(shop, tmp_path):
    program = write_files(tmp_path, {"bin/cfgprob": f'#!/bin/sh\nexec {shlex.join(COMMAND)} "$@"\n'}) / "bin/cfgprob"
    program.chmod(0o755)
    homes = {f"XDG_{name}_HOME": str(tmp_path) for name in ("CACHE", "CONFIG", "DATA", "STATE")}
    env = environment(PATH=f"{program.parent}{os.pathsep}{os.environ['PATH']}", **homes)
    settings, script = ROOT / "editors/neovim/cfgprob.lua", Path(__file__).with_name("neovim.lua")
    command = [need("nvim"), "--headless", "-n", "-u", settings, "-S", script]
    done = subprocess.run(command, cwd=shop, env=env, stdin=subprocess.DEVNULL, capture_output=True, timeout=180)
    assert done.returncode == 0, done.stderr
    seen = json.loads(done.stdout)
    assert "Reach 4.96%" in seen["hover"]
    assert (seen["marked"], seen["hint"]) == ("return 0;", "0.5%")
    assert "- when: items == null || items.isEmpty()\n        probability: 0.5%" in (shop / "profile.yaml").read_text()
