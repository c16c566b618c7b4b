"""Paths, parameters and errors may hold people's ids, so none of them reaches OpenTelemetry."""

import asyncio
from unittest.mock import MagicMock

import httpx
import pytest
from fastapi import FastAPI
from serving import serving

from graphopt.runtime.errors import DatabaseError

_PROVIDERS = ("trace.get_tracer_provider", "metrics.get_meter_provider", "get_logger_provider")


def no_database():
    raise DatabaseError("There is no database.")


def test_a_configured_provider_is_told_nothing(monkeypatch):
    pytest.importorskip("fastapi.telemetry", reason="This FastAPI has no telemetry of its own.")
    provider = MagicMock()
    for getter in _PROVIDERS:
        monkeypatch.setattr(f"fastapi.telemetry._asgi.{getter}", lambda: provider)

    with serving(no_database) as running:
        running.api.get("/risk", params={"search": "ann"})
    assert provider.mock_calls == []

    plain = httpx.AsyncClient(transport=httpx.ASGITransport(FastAPI()))  # By default, FastAPI does tell it.
    asyncio.run(plain.get("http://localhost/risk?search=ann"))
    assert "search=ann" in str(provider.mock_calls)
