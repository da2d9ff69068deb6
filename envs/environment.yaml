# conda env create -f envs/environment.yaml && conda activate annualhours && pip install -c envs/constraints.txt -e .
name: annualhours
channels:
  - conda-forge
  - bioconda
dependencies:
  - python >=3.11
  - pip
  - matplotlib-base >=3.9
  - numpy >=2.1
  - pandas >=2.2.2
  - pyarrow >=18
  - pydantic >=2.11
  - scipy >=1.15
  - snakemake-minimal >=9.27,<10
