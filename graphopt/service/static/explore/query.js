// The Cypher box, with the ready queries. Its rows show as a table or a graph, and download as CSV.

import { change } from "../address.js";
import { get, request, saveFile } from "../api.js";
import { connection } from "../connection.js";
import { fill, h } from "../dom.js";
import { labelled, numberOrText, offer } from "../fields.js";
import { button, card, quiet, table } from "../parts.js";
import { Task } from "../task.js";
import { capitalised, counted, number, spaced } from "../wording.js";
import { graphFigure, laidOut } from "./graph.js";
import { graphOf, tableOf } from "./rows.js";

const EXAMPLE = "MATCH path = (:Person)-[:VISITS]->(:Facility)\nRETURN path LIMIT 40";
const STRING_OR_PARAMETER = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\/\/.*|\$([A-Za-z_]\w*)/g;

export class QueryCard {
  #select = h("select", { onchange: () => this.#takeReadyQuery() });
  #box = h("textarea", { rows: 6, spellcheck: "false", autocapitalize: "off", required: true });
  #purpose = h("p", { class: "quiet" });
  #parameters = h("div", { class: "grid" });
  #result = h("div", { id: "rows" });
  #running = new Task(this.#result);
  #downloading = new Task();
  #ready = null;
  #asked = null;
  #answer = null;
  #runs = 0;
  #params;

  constructor() {
    const onsubmit = (event) => {
      event.preventDefault();
      this.#submit();
    };
    const form = h(
      "form",
      { onsubmit },
      labelled("Ready queries", this.#select),
      this.#purpose,
      labelled("Cypher", this.#box, "A query may read, and not write. Ctrl+Enter runs it."),
      this.#parameters,
      h("button", { class: "primary" }, "Run"),
    );
    this.#box.addEventListener("input", () => this.#showParameters(this.#typedParameters()));
    this.#box.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => key === "Enter" && (ctrlKey || metaKey) && form.requestSubmit());
    this.element = card("Ask the graph", { id: "query" }, form, this.#running.element, this.#result, this.#downloading.element);
  }

  /** The address has a ready `query` or the user's own `cypher`, with a "p.NAME" for each parameter. */
  show(params) {
    const asked = [...params].filter(([name]) => ["query", "cypher"].includes(name) || name.startsWith("p."));
    this.#params = params;
    this.#showAnswer();
    this.#running.ensure([asked, this.#runs, connection.epoch], "Running the query", ({ signal }) => this.#run(asked, signal));
  }

  leave() {
    this.#running.stop();
  }

  async #run(asked, signal) {
    this.#ready ??= await get("/queries", {}, signal);
    const { query, cypher } = Object.fromEntries(asked);
    const typed = Object.fromEntries(asked.filter(([name]) => name.startsWith("p.")).map(([name, text]) => [name.slice(2), text]));
    const ready = this.#ready.find(({ name }) => name === query);
    if (this.#asked !== JSON.stringify(asked)) this.#fillForm(ready, cypher ?? EXAMPLE, typed);
    this.#asked = JSON.stringify(asked);
    const body = { cypher: query ?? cypher, parameters: this.#valuesOf(typed, ready) };
    this.#answer = null;
    if (body.cypher) {
      const rows = await request("POST", "/query", { body, signal });
      const graph = rows.length > 0 && graphOf(rows, body.parameters);
      this.#answer = { body, rows, graph: graph && (await laidOut(graph, signal)) };
    }
    this.#showAnswer();
  }

  get #chosen() {
    return this.#ready?.find(({ name }) => name === this.#select.value);
  }

  #fillForm(ready, cypher, typed) {
    const options = this.#ready.map(({ name }) => [name, capitalised(spaced(name))]);
    offer(this.#select, [["", "Your own query"], ...options], ready?.name ?? "");
    this.#box.value = ready ? withoutHeader(ready.cypher) : cypher;
    this.#purpose.textContent = ready?.purpose ?? "";
    this.#showParameters(typed);
  }

  /** A ready query runs at once, unless it needs an id that the page cannot supply. */
  #takeReadyQuery() {
    const place = this.#params.get("place");
    this.#fillForm(this.#chosen, this.#box.value, place ? { facility: place } : {});
    if (this.#chosen && this.#box.form.checkValidity()) this.#submit();
  }

  #submit() {
    const ready = this.#chosen && withoutHeader(this.#chosen.cypher) === this.#box.value ? this.#chosen : null;
    const earlier = [...this.#params.keys()].filter((name) => name.startsWith("p.")).map((name) => [name, null]);
    const parameters = Object.entries(this.#typedParameters()).map(([name, text]) => [`p.${name}`, text]);
    this.#runs += 1;
    change({ query: ready?.name, cypher: ready ? null : this.#box.value, ...Object.fromEntries([...earlier, ...parameters]) });
  }

  #typedParameters() {
    return Object.fromEntries([...this.#parameters.querySelectorAll("input")].map(({ name, value }) => [name, value]));
  }

  #showParameters(typed) {
    const names = new Set([...this.#box.value.matchAll(STRING_OR_PARAMETER)].map((match) => match[1]).filter(Boolean));
    const field = (name) => {
      const value = typed[name] ?? this.#chosen?.parameters[name] ?? "";
      return labelled(`$${name}`, h("input", { type: "text", name, value: String(value), required: true }));
    };
    fill(this.#parameters, [...names].map(field));
  }

  /** A number is sent as a number, unless it is in quotation marks or some ready query takes it as an id. */
  #valuesOf(typed, ready) {
    const isId = (name) => (ready ? [ready] : this.#ready).some(({ parameters }) => parameters[name] === "");
    const valueOf = (name, text) => (isId(name) ? text : (/^"(.*)"$/s.exec(text)?.[1] ?? numberOrText(text)));
    return Object.fromEntries(Object.entries(typed).map(([name, text]) => [name, valueOf(name, text)]));
  }

  #showAnswer() {
    if (this.#answer === null) return fill(this.#result);
    const { body, rows, graph } = this.#answer;
    if (rows.length === 0) {
      const hint = this.#chosen && " A query about a plan reads the current one, which is the one saved last.";
      return fill(this.#result, h("p", { role: "status" }, "The query gives no rows.", hint || null));
    }
    const isGraph = this.#params.get("as") === "graph";
    const tab = (label, as, isPressed) =>
      button(label, () => change({ as }), { class: "small", "aria-pressed": String(isPressed), "data-key": label });
    const download = () =>
      this.#downloading.run("Downloading", async ({ signal }) => {
        saveFile(await request("POST", "/query", { body: { ...body, format: "csv" }, signal, as: "blob" }), "rows.csv");
      });
    fill(
      this.#result,
      h(
        "div",
        { class: "row" },
        h("strong", { role: "status" }, counted(rows.length, "row")),
        tab("Table", null, !isGraph),
        tab("Graph", "graph", isGraph),
        button("Download as CSV", download, { class: "link", "data-key": "download" }),
      ),
      isGraph ? this.#graph(graph) : rowsTable(rows),
    );
  }

  #graph(graph) {
    const choose = (place) => {
      change({ place });
      document.getElementById("neighbourhood").scrollIntoView();
    };
    return graph ? graphFigure(graph, "query", this.#result.clientWidth, choose) : quiet("The rows hold no nodes and no names to draw.");
  }
}

const withoutHeader = (cypher) => cypher.replace(/^(\/\/.*\n)+/, "").trim();

function rowsTable(rows) {
  const content = tableOf(rows);
  const isCut = content.rows.length < rows.length;
  return [
    table(content, "The query’s rows", { asWritten: true }),
    isCut && quiet(`These are the first ${number(content.rows.length)} rows. The download has them all.`),
  ];
}
