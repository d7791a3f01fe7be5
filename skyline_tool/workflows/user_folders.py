"""Where Skypick keeps things between runs. Skyline deletes the tool's own folder on an upgrade."""

import os
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    """For what can be made or downloaded again."""
    home = os.environ.get("SKYPICK_HOME")
    return Path(home, "cache") if home else platformdirs.user_cache_path("Skypick", False)


def settings_folder() -> Path:
    home = os.environ.get("SKYPICK_HOME")
    return Path(home, "settings") if home else platformdirs.user_config_path("Skypick", False)
