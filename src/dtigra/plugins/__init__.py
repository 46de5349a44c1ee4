"""Finding, calling and judging methods and cases: ours, and those in a user's files."""
