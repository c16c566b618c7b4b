// A place with the places that share its visitors, and with those who spend the most time there.

import { change, linkTo } from "../address.js";
import { get } from "../api.js";
import { connection, isViewOnly } from "../connection.js";
import { fill, h } from "../dom.js";
import { button, card, folded, quiet, table } from "../parts.js";
import { placeSearch } from "../search.js";
import { Task } from "../task.js";
import { counted, number, spaced } from "../wording.js";
import { graphFigure, laidOut } from "./graph.js";

const choose = (place) => change({ place });

const atLeast = () => (isViewOnly() ? "at least " : "");

const nameOf = ({ id, name }) => name ?? id;

export class NeighbourhoodCard {
  #shown = h("div");
  #task = new Task(this.#shown);
  element = card("A place’s neighbourhood", { id: "neighbourhood" }, placeSearch(choose), this.#task.element, this.#shown);

  /** With no `id`, show the riskiest place. */
  show(id) {
    this.#task.ensure([id, connection.epoch], "Looking around", async ({ signal }) => {
      const riskiest = async (all) => (await get("/risk", { top: 1, all }, signal))[0]?.id;
      const centre = id ?? (await riskiest(false)) ?? (await riskiest(true));
      if (centre === undefined) return fill(this.#shown, quiet("There is no place to show."));
      const around = await get("/neighbourhood", { id: centre }, signal);
      this.#draw(around, await laidOut(graphOf(around), signal));
    });
  }

  leave() {
    this.#task.stop();
  }

  #draw(around, graph) {
    const { facility, facilities, people } = around;
    const visitors = counted(facility.visitors, "visitor");
    const place = (each) => [
      button(nameOf(each), () => choose(each.id), { class: "link" }),
      spaced(each.category ?? ""),
      atLeast() + number(each.shared_visitors),
    ];
    const visitor = ({ id, hours }) => [id, number(hours[facility.id] ?? 0)];
    fill(
      this.#shown,
      h(
        "p",
        { class: "verdict" },
        `${nameOf(facility)}${facility.category ? ` (${spaced(facility.category)})` : ""} has ${visitors}. `,
        h("a", { href: linkTo("decide", { place: facility.id }) }, "See it in a plan"),
      ),
      graphFigure(graph, "neighbourhood", this.#shown.clientWidth, choose),
      folded(
        "As tables",
        { class: "minor" },
        table({ columns: ["place", "category", "shared visitors"], rows: facilities.map(place), numeric: ["shared visitors"] }, "Linked places"),
        people.length > 0 && table({ columns: ["person", "hours a day"], rows: people.map(visitor), numeric: ["hours a day"] }, "Main visitors"),
      ),
    );
  }
}

function graphOf({ facility, facilities, people }) {
  const most = Math.max(...facilities.map((each) => each.shared_visitors));
  const shared = (each) => atLeast() + counted(each.shared_visitors, "shared visitor");
  const place = (each, kind, detail) => ({ key: `place ${each.id}`, id: each.id, kind, label: nameOf(each), detail });
  const visitsOf = ({ id, hours }) =>
    Object.entries(hours).map(([at, spent]) => ({ from: `person ${id}`, to: `place ${at}`, label: `${number(spent)} hours a day` }));
  return {
    nodes: [
      place(facility, "centre"),
      ...facilities.map((each) => place(each, "place", shared(each))),
      ...people.map(({ id }) => ({ key: `person ${id}`, kind: "person", label: id })),
    ],
    links: [
      ...facilities.map((each) => ({ from: `place ${facility.id}`, to: `place ${each.id}`, label: shared(each), weight: each.shared_visitors / most })),
      ...people.flatMap(visitsOf),
    ],
    caption: `The places that share the most visitors with it${people.length ? ", and the people who spend the most time there" : ""}. A thicker line is more shared visitors.`,
  };
}
