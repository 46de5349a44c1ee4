"""How the workflow starts its jobs, and knows when to redo them. No number depends on it."""

from pathlib import Path

from dtigra_runtime import launch

ROOT = Path(__file__).resolve().parents[2]
PACKAGE = Path(launch.PACKAGE)
SCRIPTS = ROOT / "workflow" / "scripts"
