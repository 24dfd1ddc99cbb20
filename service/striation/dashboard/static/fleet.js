// The fleet page. It holds one page of rows at a time, so the fleet's size does not slow it.

import { alarmPanel } from "./alarms.js";
import { call, download } from "./api.js";
import { field, fill, h, note, pager } from "./dom.js";
import { aircraftTable, componentTable } from "./rows.js";
import { STATUSES, badge, whole } from "./words.js";

const PAGE = 50;
// With more components than this, a substring search is slow. So a search tries the text as a
// prefix first, and as a substring only if that finds nothing.
const LARGE = 50_000;
// Wait for a pause in the typing, so that each key does not send a request.
const TYPING_PAUSE_MS = 200;

export function fleetPage(query, refresh) {
  const chosen = Object.fromEntries(query);
  const [tiles, list] = [h("div", { class: "tiles" }), h("div")];
  const [alarms, pages] = [alarmPanel({ asset: chosen.asset }, refresh), pager("the fleet", refresh)];
  let latest = 0; // numbers the loads, so that a slow reply cannot overwrite a newer one
  let typing;

  function choose(changes) {
    Object.assign(chosen, changes);
    pages.reset();
    const kept = Object.entries(chosen).filter(([, value]) => value);
    history.replaceState(null, "", `#/?${new URLSearchParams(kept)}`);
    refresh();
  }
  let matching = "search"; // the parameter that carries the search text: "search" or "prefix"
  const filters = () => ({ status: chosen.status, [matching]: chosen.search, asset: chosen.asset });

  const save = () => download("fleet.csv", filters(), "fleet.csv").catch((error) => list.prepend(note(`The download failed. ${error.message}`)));

  const sorts = { urgency: "Urgency", due: "Due date", rul: "Remaining life", component: "Name" };
  const sort = h("select", { onchange: (event) => choose({ sort: event.target.value }) },
    Object.entries(sorts).map(([value, text]) => h("option", { value, selected: value === chosen.sort }, text)));
  const controls = h("div", { class: "controls" },
    field("Search", {
      type: "search", placeholder: "Component or aircraft", value: chosen.search,
      oninput: (event) => {
        clearTimeout(typing);
        typing = setTimeout(() => choose({ search: event.target.value.trim() }), TYPING_PAUSE_MS);
      },
    }),
    h("label", {}, "Sort by", sort),
    h("label", { class: "inline" },
      h("input", { type: "checkbox", checked: Boolean(chosen.group), onchange: (event) => choose({ group: event.target.checked && "1" }) }),
      "Group by aircraft"),
    h("button", { type: "button", class: "end", onclick: save }, "Download CSV"));

  async function load() {
    const turn = ++latest, grouped = Boolean(chosen.group);
    const rows = (how) => {
      matching = how;
      const asked = { ...filters(), limit: PAGE, cursor: pages.cursor() };
      return grouped ? call("assets", asked) : call("fleet", { ...asked, sort: chosen.sort });
    };
    const [counts] = await Promise.all([call("fleet/counts"), alarms.load()]);
    const large = chosen.search && Object.values(counts).reduce((a, b) => a + b) > LARGE;
    let found = await rows(large ? "prefix" : "search");
    if (large && !found.items.length && turn === latest) found = await rows("search");
    if (turn !== latest) return;
    sort.disabled = grouped;
    fill(tiles, Object.keys(STATUSES).filter((status) => status !== "retired" || counts.retired).map((status) =>
      h("button", {
        type: "button", class: "tile", "data-key": status, "aria-pressed": String(chosen.status === status),
        onclick: () => choose({ status: chosen.status === status ? null : status }),
      }, h("strong", {}, whole(counts[status])), badge(status))));
    fill(list,
      chosen.asset && h("p", {}, `Aircraft ${chosen.asset} only. `, h("a", { href: "#/" }, "Show the whole fleet")),
      found.items.length ? (grouped ? aircraftTable : componentTable)(found.items) : empty(counts, grouped),
      pages.buttons(found.next));
  }

  return {
    element: h("div", {}, h("div", { class: "heading" }, h("h1", {}, "Fleet"), h("a", { href: "#/add" }, "Add a model or a component")),
      alarms.element, tiles, h("section", { class: "card fleet" }, controls, list)),
    refresh: load,
    close: () => clearTimeout(typing),
  };
}

function empty(counts, grouped) {
  if (Object.values(counts).some(Boolean)) return note(`No ${grouped ? "aircraft" : "component"} matches.`);
  return h("p", { class: "note" }, "No cracks are being tracked yet. Start with ",
    h("a", { href: "#/add" }, "a model and a component"), ". Then ", h("a", { href: "#/files" }, "import inspections"), ", or post readings to ", h("a", { href: "docs" }, "the API"), ".");
}
