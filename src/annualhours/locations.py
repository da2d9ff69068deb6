"""The workflow and its data lie inside an installed package, or else beside the source."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent


def bundled(path: str) -> Path:
    """Return where a file of the repository lies, such as `workflow/Snakefile`."""
    return (PACKAGE if (PACKAGE / "workflow").is_dir() else PACKAGE.parents[1]) / path


def snakefile() -> Path:
    """Return the path of the workflow's Snakefile, for Snakemake's `module` statement."""
    return bundled("workflow/Snakefile")
