// The options of a load: their form, and the request that they make. The server says which there are.

import { change } from "../address.js";
import { h } from "../dom.js";
import { Fields, numberOrText, uploaded } from "../fields.js";
import { folded } from "../parts.js";

const CHOICES = [["", "As suits the data"], ["true", "Yes"], ["false", "No"]];

export class OptionsForm {
  #fields = new Fields(change);
  #options;

  constructor(options) {
    const control = ({ keyword, kind, description: hint }) => {
      if (kind === "switch") return this.#fields.tick(keyword, "true", { hint });
      if (kind === "choice") return this.#fields.select(keyword, CHOICES, { hint });
      return this.#fields[kind === "file" ? "file" : "text"](keyword, { hint });
    };
    const sections = [...new Set(options.map(({ section }) => section))];
    const heading = (section) => (section === sections[0] ? "Known cases, costs and attributes" : section);
    const grid = (section) => h("div", { class: "grid" }, options.filter((each) => each.section === section).map(control));
    this.#options = options;
    this.element = h("div", {}, sections.map((section) => folded(heading(section), {}, grid(section))));
  }

  show(params) {
    this.#fields.show(params);
  }

  /** Return the body of a preview, a load or an update. */
  bodyOf(params) {
    const valueOf = ({ keyword, kind, is_list: isList }) => {
      const text = params.get(keyword);
      if (kind === "file") return uploaded(text)?.reference;
      if (kind === "number") return numberOrText(text);
      if (kind === "choice") return text === "true";
      return kind === "switch" || (isList ? [text] : text);
    };
    const given = this.#options.filter(({ keyword }) => params.has(keyword));
    return {
      ...Object.fromEntries(given.map((option) => [option.keyword, valueOf(option)])),
      ...(params.has("source") && { source: uploaded(params.get("source"))?.reference }),
      ...(params.has("columns") && { columns: params.getAll("columns") }),
    };
  }
}
