usage:
  mandatory-flags:
    desc: Install the annualhours package beside Snakemake first. These flags make small cells fast.
    flags: --force-use-threads --scheduler greedy
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
