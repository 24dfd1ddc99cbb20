// Chooses the page from the address, and refreshes it on a timer. A page is { element, refresh, close }.

import { aircraftPage } from "./aircraft.js";
import { key } from "./api.js";
import { builderPage, storedModelPage } from "./builder.js";
import { componentPage } from "./component.js";
import { field, h, note } from "./dom.js";
import { filesPage } from "./files.js";
import { fleetPage } from "./fleet.js";
import { modelsPage } from "./models.js";
import { setupPage } from "./setup.js";
import { showFailingTargets } from "./targets.js";

const REFRESH_MS = 10_000;
const [main, trouble, undelivered, updated, forget] =
  ["main", "#trouble", "#undelivered", "#updated", "#forget"].map((selector) => document.querySelector(selector));
let page, timer;

function pageAt(address) {
  const [path, search] = address.split("?"), query = new URLSearchParams(search);
  const [, collection, id] = path.match(/^(components|models)\/([\w.:@+-]+)$/) ?? [];
  if (id) return [id, collection === "models" ? storedModelPage(id) : componentPage(id, refresh)];
  if (path.startsWith("aircraft/")) {
    // Unlike decodeURIComponent, this does not throw on a mistyped address.
    const name = new URLSearchParams(`name=${path.slice("aircraft/".length)}`).get("name");
    return [name, aircraftPage(name, query, refresh)];
  }
  switch (path) {
    case "add": return ["Add", setupPage(query, refresh)];
    case "build": return ["New model", builderPage(query)];
    case "files": return ["Import", filesPage(query)];
    case "models": return ["Models", modelsPage(refresh)];
    default: return ["Fleet", fleetPage(query, refresh)];
  }
}

function open() {
  page?.close?.();
  document.querySelector("dialog")?.close();
  const [name, opened] = pageAt(location.hash.slice(2));
  page = opened;
  document.title = `${name} · Striation`;
  forget.hidden = !key.get();
  main.replaceChildren(note("Loading…"));
  refresh();
}

async function refresh() {
  const asked = page;
  try {
    await Promise.all([asked.refresh(), showFailingTargets(undelivered)]);
    if (asked !== page) return;
    if (!page.element.isConnected) {
      main.replaceChildren(page.element);
      scrollTo(0, 0);
      main.focus({ preventScroll: true });
    }
    report(null);
    updated.textContent = `Updated ${new Date().toLocaleTimeString("en-GB")}`;
  } catch (error) {
    if (asked !== page) return;
    if (error.status === 401 || error.status === 403) return askForKey(error);
    const shown = page.element.isConnected;
    if (!shown) main.replaceChildren(h("a", { href: "#/" }, "Back to the fleet"));
    report(`${error.message} ${shown ? "What you see may be out of date. " : ""}Trying again.`);
  }
  clearTimeout(timer);
  timer = setTimeout(refresh, REFRESH_MS);
}

function report(message) {
  trouble.hidden = !message;
  trouble.textContent = message;
  main.classList.toggle("stale", Boolean(message));
}

function askForKey(error) {
  clearTimeout(timer);
  report(key.get() || error.status === 403 ? `Access was refused. ${error.message}` : null);
  const onsubmit = (event) => {
    event.preventDefault();
    key.set(event.target.elements.key.value.trim());
    open();
  };
  main.classList.remove("stale");
  main.replaceChildren(
    h("form", { class: "card narrow", onsubmit },
      h("h1", {}, "This fleet needs a key"),
      field("API key", { name: "key", type: "password", required: true, autocomplete: "off" }),
      h("button", { class: "primary" }, "Open the fleet")));
  main.querySelector("input").focus();
}

forget.addEventListener("click", () => {
  key.forget();
  open();
});
addEventListener("hashchange", open);
open();
