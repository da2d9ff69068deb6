# A solve takes milliseconds and starting Python takes a second, so cells share Snakemake's process.
force-use-threads: true
# Choosing the next job must not cost more than the job, however large the grid.
scheduler: greedy
scheduler-subsample: 24
# The workflow has its own lock, which ends with its process; Snakemake's would need --unlock.
nolock: true
