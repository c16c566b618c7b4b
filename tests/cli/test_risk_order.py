import pytest

from support import population


@pytest.fixture
def _bar_and_office(db):
    # Bar:    R = 0.8 · 0.25 = 0.2,  T = 0.25, R · T = 0.05
    # Office: R = 2 · 0.1 · 0.75 = 0.15, T = 1.5, R · T = 0.225
    visits = [("ann", "bar", 0.25), ("bob", "office", 0.75), ("cy", "office", 0.75)]
    db.load(population(visits, {"id": ["ann", "bob", "cy"], "infection_probability": [0.8, 0.1, 0.1]}))


@pytest.mark.usefixtures("_bar_and_office")
def test_facilities_are_ordered_by_risk_or_by_share_and_the_table_says_which(cli):
    by_risk = cli("risk", "--json").json()
    (largest_share,) = cli("risk", "--sort", "share", "--top", 1, "--model", "paper", "--json").json()

    assert [row["id"] for row in by_risk] == ["bar", "office"]
    assert (largest_share["id"], largest_share["share"]) == ("office", pytest.approx(0.225 / 0.275))
    assert "Ordered by risk" in cli("risk").out
    assert "Ordered by share" in cli("risk", "--sort", "share").out
