"""The page's own routes, for sentences and figures. They are served under ``/api/v1/page``.

The page does its work through the public API. These routes only put the results into words, so they change
with the page and are no part of the API's contract.
"""

from typing import Any

from fastapi import APIRouter, Response

from graphopt.database import Database
from graphopt.model.schema import FACILITIES
from graphopt.planning.conditions import column_of
from graphopt.planning.recorded_request import request_of
from graphopt.planning.results import Evaluation
from graphopt.presentation import brief
from graphopt.service import choices
from graphopt.service.caller import AnyCaller, Caller
from graphopt.service.graph_layout import DrawnGraph
from graphopt.service.page_content import comparison, data, forms, plans
from graphopt.service.problems import RefusedError
from graphopt.service.view_only import plan_view

router, for_viewers = APIRouter(), APIRouter()


@for_viewers.get("/choices")
def show_choices(caller: AnyCaller) -> Response:
    stored = caller.stored
    stored.require_data()

    def form() -> Any:
        saved = [plan.name for plan in stored.plans() if plan.name and not plan.damaged]
        offered = choices.offered_to(caller)
        return forms.for_deciding(stored.tables(), offered, saved, view_only=not caller.sees_people)

    return caller.page_response(stored.remembered("page choices", form))


@for_viewers.get("/settings")
def show_settings(caller: AnyCaller, plan: str) -> Response:
    request = request_of(saved := caller.plan(plan))
    offered = request if caller.sees_people else caller.options.published(request)
    return caller.page_response(forms.settings_of(saved, offered))


@for_viewers.get("/plans")
def list_saved_plans(caller: AnyCaller) -> Response:
    """List the stored plans without their measures, which may be many."""
    keys = ("name", "created", "revision", "current", "stale")
    headline = brief.headline if caller.sees_people else plan_view.headline
    sound = [plan for plan in caller.stored.plans() if not plan.damaged]
    listed = [{key: getattr(plan, key) for key in keys} | {"headline": headline(plan)} for plan in sound]
    return caller.page_response(listed)


@for_viewers.get("/plan")
def show_plan(caller: AnyCaller, plan: str, by: str | None = None) -> Response:
    return caller.page_response(plans.of_plan(caller.view(caller.plan(plan), by)))


@for_viewers.post("/layout")
def lay_out(graph: DrawnGraph) -> list[list[float]]:
    return graph.points()


@for_viewers.get("/curve")
def show_curve(caller: AnyCaller, job: str, plan: str) -> Response:
    return caller.page_response(plans.of_curve(_done(caller, job, "curve"), caller.plan(plan)))


@for_viewers.get("/simulation")
def show_simulation(caller: AnyCaller, job: str) -> Response:
    found = _done(caller, job, "simulate")
    return caller.page_response(plans.of_simulation(found, caller.page_style))


@for_viewers.get("/explanation")
def show_explanation(caller: AnyCaller, job: str) -> Response:
    why, tables = _done(caller, job, "explain"), caller.stored.tables()
    names = column_of(tables, FACILITIES, "name")
    own = [] if names is None else names[tables.facilities["id"] == why.id].dropna().tolist()
    return caller.page_response(plans.of_explanation(why, str(own[0]) if own else why.id))


@for_viewers.get("/comparison")
def show_comparison(caller: AnyCaller, first: str, second: str, optimised: bool = False) -> Response:
    """Compare two plans. With ``optimised``, the second is an evaluation, and stands for its best rival."""
    one, other = caller.plan(first, "first"), caller.plan(second, "second")
    if optimised and isinstance(other, Evaluation):
        other = other.optimised
    return caller.page_response(comparison.of_plans(caller.view(one), caller.view(other)))


@router.get("/load-options")
def list_load_options(caller: AnyCaller) -> Response:
    return caller.page_response(forms.for_loading())


@router.get("/data")
def show_data(caller: AnyCaller) -> Response:
    stored = caller.stored
    return caller.page_response(data.of_stored(stored.tables(), stored.fetched("history", Database.history)))


@router.get("/changes")
def show_changes(caller: AnyCaller, after: int) -> Response:
    """Say what the updates changed that came after a revision."""
    history = caller.stored.fetched("history", Database.history)
    return caller.page_response([data.of_revision(each) for each in history if (each.number or 0) > after])


@router.get("/preview")
def show_preview(caller: AnyCaller, job: str) -> Response:
    return caller.page_response(data.of_preview(_done(caller, job, "preview")))


@router.get("/update")
def show_update(caller: AnyCaller, job: str) -> Response:
    return caller.page_response(data.of_revision(_done(caller, job, "update")))


def _done(caller: Caller, key: str, kind: str) -> Any:
    """Return the result of a job as Python has it."""
    job = caller.jobs.get(key, "job")
    if (job.kind, job.state) != (kind, "done"):
        remedy = f"Name a job of POST /{kind} that is done."
        raise RefusedError("invalid", f"The job {key} has no such result.", remedy, field="job")
    return job.value
