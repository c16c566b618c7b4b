import pandas as pd
import pytest

import graphopt
from graphopt.runtime.cluster import connected
from support import gym_and_shop

pytestmark = pytest.mark.cluster


def test_experiments_and_stability_come_out_the_same_on_a_cluster():
    def runs(cluster):
        (sizes,) = graphopt.experiment("sizes", runs=3, seed=5, cluster=cluster)
        return sizes.table, graphopt.solve(gym_and_shop(), 3, method="paper", stability=8, cluster=cluster)

    with connected("local") as client:
        (table, plan), (cluster_table, cluster_plan) = runs(None), runs(client.scheduler.address)

    pd.testing.assert_frame_equal(table, cluster_table)
    assert table["seed"].unique().tolist() == [5, 6, 7]
    assert plan.stability == cluster_plan.stability
