executor: slurm
jobs: 100
# Small cells share a submission, up to this many; large ones go alone.
group-components:
  solve: 32
# A retry gets more memory and time, and keeps the cells that the failed submission finished.
retries: 2
keep-incomplete: true
keep-going: true
latency-wait: 30
slurm-logdir: logs/slurm
slurm-keep-successful-logs: true
slurm-init-seconds-before-status-checks: 5
