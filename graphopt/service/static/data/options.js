// The options of a load: their form, and the request that they make. The server says which there are.

import { change } from "../address.js";
import { h } from "../dom.js";
import { Fields, bodyOf, uploaded } from "../fields.js";
import { folded } from "../parts.js";

export class OptionsForm {
  #controls = new Fields(change);
  #fields;

  constructor(fields) {
    const typed = fields.filter(({ name }) => name !== "columns"); // The preview has a control for each column.
    const sections = [...new Set(typed.map(({ section }) => section))];
    const heading = (section) => (section === sections[0] ? "Known cases, costs and attributes" : (section ?? "More options"));
    const controls = (section) => typed.filter((each) => each.section === section).map((each) => this.#controls.control(each));
    this.#fields = fields;
    this.element = h("div", {}, sections.map((section) => folded(heading(section), {}, h("div", { class: "grid" }, controls(section)))));
  }

  show(params) {
    this.#controls.show(params);
  }

  /** Return the body of a preview, a load or an update. */
  bodyOf(params) {
    return { ...bodyOf(params, this.#fields), source: uploaded(params.get("source"))?.reference };
  }
}
