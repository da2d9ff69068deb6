# For a cluster where Python comes from conda. In a clone:
#   conda env create -f envs/environment.yaml && conda activate annualhours
# Only Python and pip come from conda-forge. pip installs the clone, with the versions in constraints.txt.
name: annualhours
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python =3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable ..[slurm]
