"""How the workflow starts its jobs, and knows when to redo them. No number depends on it."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SCRIPTS = ROOT / "workflow" / "scripts"
