"""Where the workflow's files are. The wheel has them in `bundled/`, laid out as in a clone."""

from pathlib import Path


def snakefile() -> Path:
    """Our Snakefile, for `module … snakefile:` in a workflow of your own."""
    package = Path(__file__).resolve().parent
    bundled = package / "bundled" / "Snakefile"
    return bundled if bundled.exists() else package.parents[1] / "Snakefile"
