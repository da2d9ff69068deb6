"""All the tests on a real Slurm share one cluster, through these fixtures."""

import pytest
from slurm_node import ask, slurm_clusters


@pytest.fixture(scope="session")
def slurm():
    with slurm_clusters() as daemons:
        yield daemons


@pytest.fixture
def closed(slurm):
    """Return a function that opens the partition `closed`, with any further changes."""
    yield lambda *changes: ask("scontrol", "update", "PartitionName=closed", "State=UP", *changes)
    ask("scancel", "--partition=closed")
    ask("scontrol", "update", "PartitionName=closed", "State=DOWN", "MaxTime=UNLIMITED")
