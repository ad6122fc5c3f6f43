"""Where cfgprob keeps what it can make again."""

import os
from pathlib import Path


def find_cache_folder() -> Path:
    if chosen := os.environ.get("CFGPROB_CACHE_DIR"):
        return Path(chosen)
    from platformdirs import user_cache_dir

    return Path(user_cache_dir("cfgprob", appauthor=False))
