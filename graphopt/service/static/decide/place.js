// The panel for one place: why the plan treats it as it does, and the buttons that overrule the plan.

import { address, change, linkTo } from "../address.js";
import { get, runJob } from "../api.js";
import { fill, h } from "../dom.js";
import { button, quiet } from "../parts.js";
import { Task } from "../task.js";
import { keepingOpen } from "./settings.js";

export class PlacePanel {
  #heading = h("h2", { id: "place-heading", tabindex: -1 });
  #reasons = h("div", { "aria-live": "polite" });
  #actions = h("div", { class: "row" });
  #task = new Task(this.#reasons);
  #id = null;
  #opener = null;
  #isProtected = false;
  #set;
  #labels;

  /** `set` receives each change of the rules. `labels` has the names of places, and learns more of them. */
  constructor(set, labels) {
    this.#set = set;
    this.#labels = labels;
    const close = () => change({ place: null });
    this.element = h(
      "section",
      { id: "place", "aria-labelledby": this.#heading.id, hidden: true },
      h("div", { class: "row spread" }, this.#heading, button("Done", close, { class: "small" })),
      this.#actions,
      this.#reasons,
      this.#task.element,
    );
    addEventListener("keydown", ({ key }) => key === "Escape" && this.element.checkVisibility() && close());
  }

  /** `plan` names the plan on show, and is null while a new one is being made. */
  show(params, plan, epoch) {
    const id = params.get("place");
    if (id !== this.#id) this.#turnTo(id);
    if (id === null) return;
    this.#showActions(params);
    if (plan === null) {
      this.#task.stop();
      this.#reasons.classList.add("outdated");
      return;
    }
    this.#task.ensure([id, plan, epoch], "Weighing this place", async (work) => {
      const job = await runJob("/explain", { id, kind: "facility", plan }, work);
      const why = await get("/page/explanation", { job: job.id }, work.signal);
      this.#labels.set(id, why.label);
      this.#heading.textContent = why.label;
      this.#isProtected = why.status === "protected" && !this.#isKeptOpen(address().params);
      this.#showActions(address().params);
      fill(this.#reasons, h("p", { class: "verdict" }, why.verdict), why.reasons.map((each) => h("p", {}, each)));
    });
  }

  leave() {
    this.#task.stop();
  }

  /** Take the focus on opening, and give it back on closing, to whatever now stands in the opener's place. */
  #turnTo(id) {
    const hadFocus = this.element.contains(document.activeElement);
    this.#task.stop();
    this.#id = id;
    this.#isProtected = false;
    this.element.hidden = id === null;
    fill(this.#reasons);
    if (id !== null) {
      if (!hadFocus) this.#opener = document.activeElement;
      this.#heading.textContent = this.#labels.get(id) ?? id;
      this.#heading.focus({ preventScroll: true });
    } else if (hadFocus) {
      const key = this.#opener?.dataset.key;
      const heir = key && document.querySelector(`[data-key="${CSS.escape(key)}"]`);
      (this.#opener?.isConnected ? this.#opener : (heir || document.querySelector(".search input")))?.focus();
    }
  }

  #isKeptOpen(params) {
    return params.getAll("protect").includes(keepingOpen(this.#id));
  }

  #showActions(params) {
    const id = this.#id;
    const [isKept, isShut] = [this.#isKeptOpen(params), params.getAll("must_close").includes(id)];
    const ruling = (label, isPressed, open, shut) => {
      const listing = (name, rule, isIn) => [...params.getAll(name).filter((each) => each !== rule), isIn && rule];
      const rule = () => this.#set({ protect: listing("protect", keepingOpen(id), open), must_close: listing("must_close", id, shut) });
      return button(label, rule, { class: "small", "aria-pressed": String(isPressed), "data-key": label });
    };
    fill(
      this.#actions,
      this.#isProtected && !isShut
        ? quiet("The data or a rule keeps this place open.")
        : [
            ruling("Let the plan decide", !isKept && !isShut, false, false),
            ruling("Keep open", isKept, true, false),
            ruling("Shut", isShut, false, true),
          ],
      h("a", { href: linkTo("explore", { place: id }), "data-key": "explore" }, "Its neighbourhood"),
    );
  }
}
