"""How `dtigra run` and `envs/run` call Snakemake.

Both load this file by its path. It needs only the standard library, of a Python as old as 3.6.
"""

import os
import subprocess
import sys
from pathlib import Path

PROFILES = Path(__file__).resolve().parent.parent / "profiles"


def apply_settings(is_brief: bool) -> None:
    """In the environment. What the user has set there stays."""
    os.environ["DTIGRA_OUTPUT"] = "brief" if is_brief else "full"
    os.environ.setdefault("SNAKEMAKE_PROFILE", str(PROFILES / "local"))
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")  # some file systems have no locks
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    if not os.access(cache if cache.exists() else cache.parent, os.W_OK):
        # Snakemake cannot start without a cache folder that it can write.
        os.environ["XDG_CACHE_HOME"] = str(Path(".snakemake", "cache").resolve())


def _has_own_profile(name: str) -> bool:
    """Where Snakemake looks for one."""
    user = os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config"
    site = (os.environ.get("XDG_CONFIG_DIRS") or "/etc/xdg").split(os.pathsep)[0]
    folders = Path(name), Path(user, "snakemake", name), Path(site, "snakemake", name)
    patterns = "config*.yaml", "profile*.yaml"
    return any(any(folder.glob(pattern)) for folder in folders for pattern in patterns)


def _profile(name: str) -> str:
    """A user's own profile of the same name comes first."""
    is_ours = name in {folder.name for folder in PROFILES.iterdir()}
    return str(PROFILES / name) if is_ours and not _has_own_profile(name) else name


def with_our_profiles(words: "list[str]") -> "list[str]":
    """The words, with the path for each of our profiles that they name."""
    found = []
    for before, word in zip(["", *words], words):  # noqa: B905
        flag, equals, value = word.partition("=")
        if before == "--profile":
            found.append(_profile(word))
        elif flag == "--profile" and equals:
            found.append(f"{flag}={_profile(value)}")
        else:
            found.append(word)
    return found


def prepared(python: str, words: "list[str]") -> "list[str]":
    """The words for Snakemake. It would meet some faults in the config with a traceback."""
    if any(word.startswith(("--config", "-C")) for word in words):
        code = subprocess.run([python, "-P", "-m", "dtigra.config.syntax", *words]).returncode
        if code:
            sys.exit(code)
    return with_our_profiles(words)
