// What to do with a plan: save it under a name, compare it, or download its report.

import { linkTo } from "../address.js";
import { downloadFileOf, runJob } from "../api.js";
import { checkConnection, isViewOnly } from "../connection.js";
import { h } from "../dom.js";
import { labelled } from "../fields.js";
import { announcement, button } from "../parts.js";
import { Task } from "../task.js";

export class Saving {
  #name = h("input", { type: "text", required: true, autocomplete: "off" });
  #save = h("button", { class: "primary" }, "Save");
  #report = button("Download the report", () => this.#download(), { class: "link" });
  #compare = h("a", {}, "Compare");
  #task = new Task();
  #plan = null;
  #form;
  #say;

  constructor() {
    const [said, say] = announcement({ class: "saved" });
    this.#say = say;
    this.#form = h("form", { class: "row end", onsubmit: (event) => this.#store(event) }, labelled("Save this plan as", this.#name), this.#save);
    this.element = h(
      "div",
      { id: "saving" },
      !isViewOnly() && this.#form,
      h("div", { class: "row" }, this.#compare, !isViewOnly() && this.#report),
      this.#task.element,
      said,
    );
  }

  /** `plan` names the plan on show. It is null while the settings have no plan, so that no other is saved. */
  show(plan, isSaved) {
    if (plan !== null && plan !== this.#plan) this.#say();
    this.#plan = plan;
    this.#form.hidden = isSaved;
    for (const control of [this.#save, this.#report]) control.setAttribute("aria-disabled", plan === null);
    this.#compare.href = linkTo("compare", { second: plan });
  }

  #store(event) {
    event.preventDefault();
    const [plan, name] = [this.#plan, this.#name.value.trim()];
    if (plan === null) return this.#say("The plan is not ready yet, so nothing was saved.");
    if (this.#task.isRunning) return;
    this.#say();
    this.#task.run("Saving", async (work) => {
      const { result } = await runJob(`/jobs/${plan}/save`, { name }, work, { writes: true });
      this.#name.value = "";
      this.#say(`Saved as “${result.name}”. It is now the current plan.`);
      await checkConnection();
    });
  }

  #download() {
    const plan = this.#plan;
    if (plan === null || this.#task.isRunning) return;
    this.#task.run("Writing the report", async (work) => {
      await downloadFileOf(await runJob("/report", { plan }, work), "report.html", work.signal);
    });
  }
}
