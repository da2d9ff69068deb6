"""Where the workflow and its data are: inside an installed package, or beside the source."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent


def bundled(path: str) -> Path:
    return (PACKAGE if (PACKAGE / "workflow").is_dir() else PACKAGE.parents[1]) / path


def snakefile() -> Path:
    """The workflow's Snakefile, for Snakemake's `module` statement."""
    return bundled("workflow/Snakefile")
