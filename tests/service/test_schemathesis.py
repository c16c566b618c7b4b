"""Schemathesis sends seeded requests, valid and not, to every route that ``openapi.json`` describes."""

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from support import SCALE

CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]
EXAMPLES = 5 + 2 * SCALE


@pytest.fixture(scope="module")
def operations(served, in_village):
    schema = schemathesis.openapi.from_dict(served.api.read("/openapi.json"))
    return {
        operation.ok().label.replace("/api/v1", ""): operation.ok()
        for operation in schema.get_all_operations()
    }


def check(case, served):
    """Send a request, and check its answer. A job that it starts is stopped, and must not have crashed."""
    headers = {"Authorization": served.api.headers["Authorization"]}
    response = case.call_and_validate(base_url=served.url, headers=headers, checks=CHECKS)
    if response.status_code == 202:
        job = response.json()["id"]
        served.api.read(f"/jobs/{job}", wait=0.2)
        served.api.delete(f"/jobs/{job}")
        assert (served.api.ended(job)["error"] or {}).get("kind") != "internal"


@pytest.mark.slow
def test_no_request_causes_a_server_error(operations, served):
    assert {"POST /plans", "POST /query", "GET /jobs/{id}"} <= operations.keys()
    for operation in operations.values():
        cases = st.one_of(operation.as_strategy(generation_mode=mode) for mode in schemathesis.GenerationMode)

        @seed(19)
        @settings(max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
        @given(cases)
        def run(case):
            check(case, served)

        run()


@pytest.mark.parametrize(
    ("route", "parts"),
    [
        ("POST /plans", {"body": {"budget": 5, "dry_run": True}}),
        ("POST /evaluate", {"body": {"close": "gym"}}),
        ("POST /curve", {"body": {"budgets": [1]}}),
        ("POST /explain", {"body": {"id": "gym"}}),
        ("POST /simulate", {"body": {"runs": 2, "days": 5}}),
        ("POST /separate", {"body": {"goal": "size", "budget": 1, "method": "heuristic", "dry_run": True}}),
        ("POST /preview", {"body": {"source": [{"person": "ann", "facility": "gym", "hours": 1}]}}),
        ("POST /load", {"body": {"source": [{"person": "a", "facility": "b", "hours": 1}], "dry_run": True}}),
        ("GET /burden", {"query": {"by": "age", "plan": "small"}}),
        ("GET /compare", {"query": {"first": "small", "second": "large"}}),
        ("GET /neighbourhood", {"query": {"id": "gym"}}),
    ],
)
def test_a_result_has_its_declared_type_for_either_token(operations, served, route, parts):
    """Random requests seldom name what is stored, and a job's result comes later than its first answer."""
    operation = operations[route]
    for client in (served.api, served.viewer):
        case = operation.Case(**parts, **({"media_type": "application/json"} if "body" in parts else {}))
        response = case.call(base_url=served.url, headers={"Authorization": client.headers["Authorization"]})
        assert response.status_code in ((200, 202) if client is served.api else (200, 202, 403))
        if response.status_code == 202:
            job = response.json()["id"]
            assert client.ended(job)["state"] == "done"
            response = client.get(f"/jobs/{job}")
            response.status_code = 202
        case.validate_response(response, checks=CHECKS)
