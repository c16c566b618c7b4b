// One place on the page where long work runs. It shows progress and errors, and only its latest work counts.

import { ApiError } from "./api.js";
import { fill, h } from "./dom.js";
import { button } from "./parts.js";

export class Task {
  /** The line that shows progress, a Cancel button, or what went wrong. */
  element = h("div", { class: "task", tabindex: -1 });
  #outputs;
  #key = null;
  #controller = null;

  /** The `outputs` are marked as out of date until the latest work has succeeded. */
  constructor(...outputs) {
    this.#outputs = outputs;
  }

  get isRunning() {
    return this.element.dataset.state === "running";
  }

  /** Run some work, unless the latest work had the same key, which may be anything that JSON can hold. */
  ensure(key, label, work) {
    if (JSON.stringify(key) === this.#key) return;
    this.run(label, work);
    this.#key = JSON.stringify(key);
  }

  /**
   * Cancel the earlier work, and call `work({signal, onProgress})`. It must pass the signal to each request:
   * those then throw once newer work has begun, so a late answer never reaches the page.
   */
  async run(label, work) {
    this.#controller?.abort();
    const controller = (this.#controller = new AbortController());
    const [text, bar] = [h("span", { role: "status" }, `${label}…`), h("progress", { "aria-label": label })];
    const onProgress = (step) => {
      text.textContent = `${step.label === "Working" ? label : step.label}…`;
      if (step.total) bar.value = step.done / step.total;
      else bar.removeAttribute("value");
    };
    this.#show("running", bar, text, this.#button("Cancel", () => controller.abort()));
    try {
      await work({ signal: controller.signal, onProgress });
      if (controller === this.#controller) this.#show("done");
    } catch (error) {
      if (controller === this.#controller) this.#showFailure(error, () => this.run(label, work));
    }
  }

  /** Cancel any work, and clear the line. */
  stop() {
    this.#controller?.abort();
    this.#controller = this.#key = null;
    this.#show("idle");
  }

  #showFailure(error, again) {
    if (error.name === "AbortError") {
      this.#show("cancelled", h("span", { role: "status" }, "Cancelled."), this.#button("Start again", again));
    } else if (error instanceof ApiError) {
      const mayPass = error.isTrouble || error.isForgottenJob || ["busy", "internal"].includes(error.kind);
      const message = h("p", { class: "problem", role: "alert" }, error.message);
      this.#show("failed", message, mayPass && this.#button("Try again", again));
    } else {
      this.#show("failed", h("p", { class: "problem", role: "alert" }, "The page failed. Please reload it."));
      reportError(error);
    }
  }

  #button(label, onclick) {
    return button(label, onclick, { class: "small", "data-key": "task" });
  }

  #show(state, ...parts) {
    const hadFocus = this.element.contains(document.activeElement);
    this.element.dataset.state = state;
    fill(this.element, parts);
    if (hadFocus && !this.element.contains(document.activeElement)) this.element.focus({ preventScroll: true });
    for (const output of this.#outputs) output.classList.toggle("outdated", !["done", "idle"].includes(state));
  }
}

/** Wait, unless the work is cancelled first. */
export function pause(milliseconds, signal) {
  return new Promise((resolve, reject) => {
    setTimeout(resolve, milliseconds);
    signal.addEventListener("abort", () => reject(signal.reason));
  });
}
