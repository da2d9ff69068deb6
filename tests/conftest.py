import os

import pytest

# A Slurm job that pytest itself runs in must not leak into the runs under test.
for name in [name for name in os.environ if name.startswith(("SLURM_", "SNAKEMAKE_"))]:
    del os.environ[name]


@pytest.fixture(params=["highs", "gurobi"])
def solver(request):
    return request.param
