"""The scripts in docker-compose.yml, which are run here with stand-ins for the paths of Neo4j's image."""

import pytest

from composing import SERVICES, run_script


@pytest.fixture
def check(tmp_path):
    return lambda password: run_script("password-check", tmp_path, "exit 1", PASSWORD=password)


@pytest.mark.parametrize(
    ("password", "fault"),
    [
        ("correct/horse", "slash"),
        ("correct-horse/", "slash"),  # The image would drop the end of these two without a word.
        ("correct-horse/true", "slash"),
        ("-correct-horse", "hyphen"),  # neo4j-admin would read it as an option.
        ("7-chars", "fewer than 8"),
        ("neo4j", "fewer than 8"),
    ],
)
def test_a_password_that_the_image_cannot_take_is_refused_and_not_printed(check, password, fault):
    run = check(password)

    assert run.returncode == 1
    assert fault in run.stderr
    assert password not in run.stdout + run.stderr


@pytest.mark.parametrize("password", ["8-chars!", "a $b 'c' \"d\" * \\"])
def test_other_passwords_pass(check, password):
    run = check(password)

    assert (run.returncode, run.stdout, run.stderr) == (0, "", "")


def test_an_unchanged_password_starts_no_server_and_is_not_kept_as_text(check, tmp_path):
    check("correct-horse")
    (tmp_path / "data/databases/system").mkdir(parents=True)

    assert check("correct-horse").returncode == 0  # The stand-in for the server would fail.
    assert "horse" not in (tmp_path / "data/password-hash").read_text()


@pytest.mark.parametrize(
    ("megabytes", "heap", "sizes"),
    [
        (1000, "", "512m 128m"),
        (8000, "", "2000m 1000m"),
        (64000, "", "4096m 2048m"),
        (8000, "6g", "6g 1000m"),
    ],
)
def test_neo4j_gets_a_quarter_and_an_eighth_of_the_memory_within_limits(tmp_path, megabytes, heap, sizes):
    (tmp_path / "meminfo").write_text(f"MemTotal:  {megabytes * 1024} kB\nMemFree:  1 kB\n")
    names = [name for name in SERVICES["neo4j"]["environment"] if "memory" in name]
    given = dict(zip(names, (heap, ""), strict=True))

    run = run_script("neo4j", tmp_path, f"echo $1 ${names[0]} ${names[1]}", **given)

    assert run.stdout == f"neo4j {sizes}\n"


def test_neo4j_starts_only_after_the_check_has_passed():
    assert SERVICES["neo4j"]["depends_on"]["password-check"] == {
        "condition": "service_completed_successfully"
    }


def test_every_port_is_published_on_loopback_alone():
    ports = [port for service in SERVICES.values() for port in service.get("ports", [])]

    assert f"127.0.0.1:8765:{SERVICES['graphopt']['command'][-1]}" in ports
    assert all(port.startswith("127.0.0.1:") for port in ports)
