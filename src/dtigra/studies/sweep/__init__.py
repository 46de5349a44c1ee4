"""How the runs of a method depend on its settings."""
