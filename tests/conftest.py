import os
from functools import partial

import pytest
from exports import study_with

# A Slurm job that pytest itself runs in must not leak into the runs under test.
for name in [name for name in os.environ if name.startswith(("SLURM_", "SNAKEMAKE_"))]:
    del os.environ[name]


@pytest.fixture(params=["highs", "gurobi"])
def solver(request):
    return request.param


@pytest.fixture
def study(tmp_path):
    return partial(study_with, tmp_path)


@pytest.fixture
def free_licence():
    import gurobipy

    with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as model:
        model.addVars(2001)
        try:
            model.optimize()
        except gurobipy.GurobiError:
            return
    pytest.skip("this Gurobi licence has no size limit")
