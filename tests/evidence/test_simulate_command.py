import pytest

import graphopt

POLICIES = ["none", "plan", "paper", "largest_first"]


@pytest.fixture
def town(db):
    data = graphopt.generate(facilities=40, max_size=100, min_probability=0.01)
    db.load(data)
    return data


def test_the_command_gives_what_python_does_without_a_database(town, db, cli):
    first = db.optimise("10%", model="realistic", caps=[0.5], name="[red]first")
    db.optimise(0)
    flags = ["--r0", 3, "--days", 60, "--runs", 4, "--latent-days", 1, "--infectious-days", 2, "--seed", 7]

    printed = cli("simulate", "--plan", "[red]first", *flags, "--json").json()
    table = cli("simulate", "--plan", "[red]first", *flags).out

    direct = graphopt.simulate(town, first, r0=3, days=60, runs=4, latent_days=1, infectious_days=2, seed=7)
    assert [printed[name]["infections"] for name in POLICIES] == [
        each.infections for each in direct.outcomes.values()
    ]
    assert printed["plan"]["infections"] < printed["none"]["infections"]
    assert printed["plan"]["risk"] == pytest.approx(first.risk_after)
    assert len(printed["plan"]["infectious"]) == 60
    for words in ("[red]first", "realistic", "eigenvalue", "mixes evenly", "held for 60 days from day 0"):
        assert words in table


def test_the_defaults_are_those_that_the_help_gives(town, db, cli):
    db.optimise(0)

    printed, help_text = cli("simulate", "--json").json(), " ".join(cli("simulate", "--help").out.split())

    for name, default in {"r0": 2.5, "runs": 50, "latent_days": 3, "infectious_days": 5}.items():
        assert printed[name] == default
        assert f"{default}." in help_text
    assert (printed["hold"], printed["until_over"], "120 days" in help_text) == (120, True, True)


def test_a_report_has_the_curves_if_asked(town, db, cli, tmp_path):
    db.optimise("5%")
    pages = []

    for flags in ([], ["--simulate"], ["--runs", 1]):
        assert cli("report", tmp_path / "report.html", *flags).code == 0
        pages.append((tmp_path / "report.html").read_text(encoding="utf-8"))

    assert ["People who are infectious" in page for page in pages] == [False, True, True]
    assert "Means of 50 runs" in pages[1]
    assert "held for 120 days from day 0" in pages[1]


def test_it_needs_a_plan(town, cli):
    run = cli("simulate")

    assert (run.code, "graphopt optimise" in run.err) == (2, True)


@pytest.mark.parametrize(
    ("flag", "value"),
    [
        ("--r0", -1),
        ("--r0", "nan"),
        ("--days", 0),
        ("--days", 10**9),
        ("--runs", 10**9),
        ("--latent-days", -1),
        ("--infectious-days", 0),
        ("--seed", -1),
    ],
)
def test_a_bad_flag_is_named_before_any_database_is_opened(cli, tmp_path, flag, value):
    run = cli("simulate", flag, value, "--home", tmp_path / "unused")

    assert (run.code, f"{flag} is " in run.err) == (2, True)
