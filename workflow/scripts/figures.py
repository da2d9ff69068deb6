"""Draw one batch of figures, in a process of its own."""

from pathlib import Path

from annualhours.pipeline.drawing import draw_batch

draw_batch(
    [Path(file) for file in snakemake.output.files],
    Path(snakemake.output.stamp),
    snakemake.params.settings,
    Path(snakemake.log[0]),
)
