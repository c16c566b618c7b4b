// From the address to requests, and back from a saved plan. Settings have the names of the API's fields.

import { numberOrText, uploaded } from "../fields.js";

export const CAPS = "0.25,0.5,0.75";

const DEFAULT_BUDGET = "5%";
const OF_RISK = ["total", "l2", "max"];
const SCENARIO = ["disease", "r0", "doubling_days", "hold", "days", "start_day"];
const TEXTS = ["objective", "model", "caps", "quarantine", "decide_by", "isolate_above"];
const LISTS = ["protect", "must_close", "must_isolate", "max_burden"];
const SWITCHES = ["no_isolation", "no_closure"];

export const isForRisk = (params) => OF_RISK.includes(params.get("objective") ?? "total");

export const keepingOpen = (id) => `facility.id=${id}`;

/**
 * Return the budget. A percentage is of the cost of closing everything before any place is kept open, so that
 * keeping the schools open does not also shrink the budget.
 */
export function budgetOf(params, choices) {
  const typed = params.get("budget") ?? DEFAULT_BUDGET;
  const [, share] = /^(\d+(?:[.,]\d+)?)\s*%$/.exec(typed) ?? [];
  return share ? (Number(share.replace(",", ".")) / 100) * choices.cost_of_all_closures : numberOrText(typed);
}

/** Return the fields that describe the outbreak. */
export function scenarioOf(params) {
  const scenario = given(params, SCENARIO, (name) => numberOrText(params.get(name)));
  const file = uploaded(params.get("disease_file"));
  return { ...scenario, ...(file && { disease: file.reference }) };
}

/** Return the fields that a plan and its curve share, which are all but the budget. */
export function questionOf(params, choices) {
  const interventions = interventionsOf(params, choices);
  const numbers = (names) => given(params, names, (name) => numberOrText(params.get(name)));
  // For one day's risk the outbreak only tests the plan, but one-off costs are spread over the hold.
  const timing = isForRisk(params)
    ? interventions && numbers(["hold", "days"])
    : { ...scenarioOf(params), ...numbers(["period"]) };
  return {
    ...given(params, TEXTS, (name) => params.get(name)),
    ...given(params, LISTS, (name) => params.getAll(name).sort()),
    ...given(params, SWITCHES, () => true),
    ...(params.has("like") && { like: params.get("like"), max_changes: 5, ...numbers(["max_changes"]) }),
    ...(interventions && { interventions }),
    ...timing,
  };
}

/** Return the settings that come closest to those of a saved plan. */
export function settingsOf(plan, choices) {
  const { rules, outbreak } = plan;
  const shown = (name) => rules[name] ?? [];
  const scenario = outbreak?.scenario ?? {};
  const examples = choices.interventions.map(({ row }) => row.name);
  const settings = {
    budget: plan.budget,
    objective: plan.objective,
    model: plan.model === "paper" && plan.model,
    disease: choices.diseases.includes(scenario.disease?.name) && scenario.disease.name,
    r0: (scenario.r0_range ?? [scenario.r0]).map((r0) => r0 && Number(r0.toPrecision(3))).join(".."),
    hold: plan.hold,
    days: !scenario.until_over && scenario.days,
    start_day: scenario.start_day || null,
    period: scenario.period,
    interventions: plan.intervention_table.map(({ name }) => name).filter((name) => examples.includes(name)),
    ...Object.fromEntries(["protect", "must_close", "must_isolate"].map((name) => [name, shown(name)])),
    ...Object.fromEntries([...SWITCHES, "quarantine", "isolate_above"].map((name) => [name, rules[name]])),
    caps: shown("caps").toSorted().join(","),
    decide_by: shown("decide_by").join(","),
    max_burden: Object.entries(rules.max_burden ?? {}).map((pair) => pair.join("=")),
  };
  // The view-only token has only some values of these settings.
  const isOffered = ([name, value]) => choices.menus?.[name]?.map(String).includes(String(value)) ?? true;
  return Object.fromEntries(Object.entries(settings).filter(isOffered));
}

function interventionsOf(params, choices) {
  const rows = choices.interventions.map(({ row }) => row);
  const ticked = rows.filter(({ name }) => params.getAll("interventions").includes(name));
  return uploaded(params.get("interventions_file"))?.reference ?? (ticked.length ? ticked : null);
}

function given(params, names, valueOf) {
  return Object.fromEntries(names.filter((name) => params.has(name)).map((name) => [name, valueOf(name)]));
}
