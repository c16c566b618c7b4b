// The form beside the plan: the objective, the disease, the hold, the interventions and the rules.

import { address, linkTo } from "../address.js";
import { isViewOnly } from "../connection.js";
import { fill, h } from "../dom.js";
import { Fields } from "../fields.js";
import { button, folded, quiet } from "../parts.js";
import { OBJECTIVES, capitalised, labelOf, spaced } from "../wording.js";
import { CAPS, isForRisk, keepingOpen } from "./settings.js";

const DISEASES = { covid19: "COVID-19" };
const HOLD = "120";
const HOURS = [0.5, 1, 2, 4];
const RULES = { protect: "Kept open", must_close: "Shut", must_isolate: "Isolated" };

const asDefault = (text) => (/^\d/.test(text) ? `${text} (default)` : capitalised(text));

export class SettingsForm {
  #fields;
  #set;
  #ticked;
  #rules = h("ul", { class: "rules" });
  #riskNote = quiet("This plan lowers one day’s risk. The disease and the hold shape the outbreak that tests it.");
  #period;
  #hold;
  #menus;

  /** `set` receives each change of the settings. */
  constructor(choices, set) {
    const fields = (this.#fields = new Fields(set));
    const objectives = Object.entries(OBJECTIVES).filter(([name]) => choices.objectives.includes(name));
    const diseases = choices.diseases.map((name) => [name, DISEASES[name] ?? capitalised(name)]);
    this.#set = set;
    this.#ticked = [...choices.categories.map((name) => `category=${name}`)];
    this.#menus = choices.menus;
    this.#period = this.#number("period", "never", { hint: "Days after which the plan may change." });
    this.element = h(
      "div",
      {},
      fields.select("objective", objectives, { label: "Objective" }),
      h(
        "div",
        { class: "pair" },
        fields.select("disease", [["", "Generic"], ...diseases]),
        (this.#hold = this.#number("hold", HOLD, { label: "Hold for (days)" })),
      ),
      this.#riskNote,
      this.#interventions(choices),
      this.#keptOpen(choices),
      this.#rules,
      folded("The outbreak", {}, this.#outbreak()),
      folded("More rules", {}, this.#moreRules(choices)),
      h("p", {}, h("a", { href: linkTo("decide") }, "Reset all settings")),
    );
  }

  /** `labels` has the names of places by their ids, as far as they are known. */
  show(params, labels) {
    this.#fields.show(params);
    this.#riskNote.hidden = !isForRisk(params);
    this.#period.hidden = isForRisk(params);
    const hold = params.has("days") ? "all days" : HOLD;
    this.#hold.querySelector("input")?.setAttribute("placeholder", hold);
    this.#hold.querySelector("option")?.replaceChildren(asDefault(hold));
    const rules = Object.keys(RULES).flatMap((name) => params.getAll(name).map((rule) => [name, rule]));
    const unticked = rules.filter(([name, rule]) => name !== "protect" || !this.#ticked.includes(rule));
    fill(this.#rules, unticked.map(([name, rule]) => this.#rule(name, rule, labels)));
  }

  /** A field for a number. The view-only token chooses among the published values. */
  #number(name, placeholder, { inputmode = "numeric", ...texts } = {}) {
    if (!this.#menus) return this.#fields.text(name, { inputmode, placeholder, ...texts });
    const values = this.#menus[name].map((value) => [String(value), String(value)]);
    return this.#fields.select(name, [["", asDefault(placeholder)], ...values], texts);
  }

  #rule(name, rule, labels) {
    const id = rule.startsWith(keepingOpen("")) ? rule.slice(keepingOpen("").length) : rule;
    const text = `${RULES[name]}: ${labels.get(id) ?? id}`;
    const remove = () => {
      this.#set({ [name]: address().params.getAll(name).filter((each) => each !== rule) });
      (this.#rules.querySelector("button") ?? this.#rules.nextElementSibling.firstElementChild).focus();
    };
    const attributes = { class: "small", "aria-label": `Undo ${text}`, "data-key": `${name} ${rule}` };
    return h("li", {}, h("span", {}, text), button("Undo", remove, attributes));
  }

  #interventions({ interventions }) {
    const ticks = interventions.map(({ row: { name } }) =>
      this.#fields.tick("interventions", name, { label: capitalised(name) }),
    );
    const effects = interventions.map(({ row, effect }) => h("li", {}, `${capitalised(row.name)}: ${effect}.`));
    const hint = "It takes the place of the examples.";
    return h(
      "fieldset",
      {},
      h("legend", {}, "Interventions to choose from"),
      h("div", { class: "ticks" }, ticks),
      folded(
        "What they do",
        { class: "minor" },
        h("ul", { class: "quiet" }, effects),
        quiet("These are examples, and their costs are placeholders."),
        !isViewOnly() && this.#fields.file("interventions_file", { label: "Your own table of interventions", hint }),
      ),
    );
  }

  #keptOpen({ categories }) {
    const tick = (name) => this.#fields.tick("protect", `category=${name}`, { label: capitalised(spaced(name)) });
    return categories.length > 0 && folded("Keep open", {}, h("div", { class: "ticks" }, categories.map(tick)));
  }

  #outbreak() {
    const fields = this.#fields;
    const range = isViewOnly() ? "" : ": 2.5, or 1.8..2.6";
    return [
      this.#number("r0", "the disease’s own", { inputmode: "text", hint: `How many others a case infects${range}.` }),
      !isViewOnly() && fields.text("doubling_days", { hint: "In days, in place of R0." }),
      this.#number("days", "until it has run its course", { hint: "The days over which the outbreak is counted." }),
      this.#number("start_day", "0"),
      this.#period,
      !isViewOnly() && fields.file("disease_file", { label: "Your own disease", hint: "A TOML file." }),
    ];
  }

  #moreRules({ by, facilities, saved }) {
    const fields = this.#fields;
    const kinds = facilities.filter(({ name, values }) => name !== "name" && name !== "protected" && values);
    const together = kinds.map(({ name }) => [name, `All places of one ${spaced(name)}`]);
    const limits = by.flatMap((name) => HOURS.map((hours) => [`${name}=${hours}`, `${hours} a day, by ${spaced(name)}`]));
    const models = [["", "Realistic"], ["paper", "The paper’s"]];
    return [
      fields.tick("caps", CAPS, { hint: "To 25%, 50% or 75%." }),
      fields.tick("no_closure", "true"),
      !isViewOnly() && [
        fields.tick("no_isolation", "true"),
        fields.text("isolate_above", { placeholder: "likely cases only", hint: "A chance of being infected, such as 20%. With 0, anybody." }),
        fields.tick("quarantine", "household"),
      ],
      fields.select("decide_by", [["", "Place by place"], ...together]),
      !isViewOnly() && limits.length > 0 && fields.select("max_burden", [["", "No limit"], ...limits], { hint: "For a person in any group." }),
      fields.select("like", [["", "No earlier plan"], ...saved.map((name) => [name, name])]),
      fields.text("max_changes", { inputmode: "numeric", placeholder: "5", hint: "Places that may differ from that plan." }),
      fields.select("model", models, { label: labelOf("model") }),
    ];
  }
}
