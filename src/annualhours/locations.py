"""Where the workflow is: inside an installed package, or beside the source in a checkout."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent


def snakefile() -> Path:
    """The workflow's Snakefile, for Snakemake's `module` statement."""
    installed = PACKAGE / "workflow" / "Snakefile"
    return installed if installed.exists() else PACKAGE.parents[1] / "workflow" / "Snakefile"


def profile(name: str) -> Path:
    return snakefile().parent / "profiles" / name
