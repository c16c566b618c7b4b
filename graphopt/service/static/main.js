// The frame of the page: the links to the views, the state of the connection, and the choice of a view.
//
// A view has an `element`, `show(params)`, which is called whenever the address or the stored data may have
// changed, and `leave()`, which cancels the work that nobody is waiting for any more.

import { address, goTo, linkTo, onAddress } from "./address.js";
import { CompareView } from "./compare/view.js";
import { connection, isViewOnly, watchConnection } from "./connection.js";
import { DataView } from "./data/view.js";
import { DecideView } from "./decide/view.js";
import { fill, h } from "./dom.js";
import { ExploreView } from "./explore/view.js";
import { nothingLoaded, outage, tokenForm } from "./states.js";
import { takeTokenFromAddress } from "./token.js";
import { capitalised, counted } from "./wording.js";

const VIEWS = { data: DataView, decide: DecideView, compare: CompareView, explore: ExploreView };

const [main, nav] = ["main", "nav"].map((tag) => document.querySelector(tag));
const views = new Map();
const lastLinks = new Map();
let shown = null;

function route() {
  if (takeTokenFromAddress(lastLinks.get(shown?.name))) return location.reload();
  const { state, status } = connection;
  showOutage(state);
  if (state === "no token" || state === "unauthorised") return showState(state, () => tokenForm(state));
  if (state !== "ready") return status || showState("waiting", () => h("h1", {}, "Waiting to connect"));
  if (status.database === "empty" && isViewOnly()) return showState("empty", nothingLoaded);

  const offered = Object.keys(VIEWS).filter((name) => name !== "data" || !isViewOnly());
  const usable = status.database === "empty" ? ["data"] : offered;
  const { view: name, params } = address();
  if (status.database === "empty") lastLinks.clear();
  if (!usable.includes(name)) {
    return goTo(linkTo(status.database === "ready" || isViewOnly() ? "decide" : "data"), { replace: true });
  }
  lastLinks.set(name, location.hash);
  showFrame(name, offered, usable);
  if (!views.has(name)) views.set(name, new VIEWS[name]({ onNewData: () => lastLinks.clear() }));
  if (shown?.name !== name) replaceShown({ name, view: views.get(name) }, views.get(name).element);
  shown.view.show(params);
}

function showState(name, build) {
  if (shown?.state === name) return;
  fill(nav);
  fill(document.getElementById("holdings"));
  replaceShown({ state: name, name: null }, build());
}

function replaceShown(next, element) {
  const isFirst = shown === null;
  shown?.view?.leave();
  shown = next;
  main.replaceChildren(element);
  document.title = next.name ? `${capitalised(next.name)} · graphopt` : "graphopt";
  if (isFirst) return;
  const heading = main.querySelector("h1");
  heading.tabIndex = -1;
  heading.focus({ preventScroll: true });
  scrollTo(0, 0);
}

function showFrame(current, offered, usable) {
  const link = (name) => {
    const href = usable.includes(name) && (lastLinks.get(name) ?? linkTo(name));
    const state = { "aria-current": name === current && "page", "aria-disabled": !href && "true" };
    return h("a", { href, role: !href && "link", "data-key": name, ...state }, capitalised(name));
  };
  fill(nav, offered.map(link));
  const { database, people, facilities } = connection.status;
  fill(
    document.getElementById("holdings"),
    isViewOnly() && h("strong", { class: "badge" }, "View only"),
    database !== "empty" && `${counted(people, "person", "people")} · ${counted(facilities, "place")}`,
  );
}

function showOutage(state) {
  const banner = document.getElementById("connection");
  if (banner.dataset.state !== state) fill(banner, outage(state));
  banner.dataset.state = state;
  main.inert = banner.hasChildNodes() && connection.status !== null;
}

// A file that misses its target must not replace the page.
for (const event of ["dragover", "drop"]) {
  addEventListener(event, (drag) => drag.dataTransfer.types.includes("Files") && drag.preventDefault());
}

takeTokenFromAddress();
onAddress(route);
watchConnection(route);
