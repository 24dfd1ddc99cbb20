// The open alarms of the fleet, an aircraft or a component: one card for each incident.

import { call } from "./api.js";
import { fill, h, pager } from "./dom.js";
import { ask, text } from "./forms.js";
import { STATUSES, badge, componentLink, day, job, title, when } from "./words.js";

const PAGE = 4;

export function alarmPanel(filters, refresh) {
  const [element, pages] = [h("section", { class: `card alarms ${filters.component ? "own" : ""}`, hidden: true }), pager("alarms", refresh)];

  function acknowledge({ component, alarms }) {
    ask(`Acknowledge: ${component}`, alarms.map(({ detail }) => detail).join(" "), text("What was found or done", "note", { required: true }), "Acknowledge",
      async ({ note }, send) => {
        await send("alarms/acknowledgement", { note, ids: alarms.map(({ id }) => id) });
        refresh();
      });
  }

  function card(incident) {
    const { alarms, actions: [action] } = incident;
    const acknowledged = alarms.every((each) => each.acknowledgement) && alarms[0].acknowledgement;
    const active = alarms.some((each) => each.active);
    const times = Math.max(...alarms.map((each) => each.occurrences));
    // An alarm's code is a warning or a status. The badge already shows the status.
    const causes = alarms.filter(({ code }) => !(code in STATUSES));
    const facts = [incident.asset, `raised ${day(incident.raised_at)}`, times > 1 && `${times} times`, !active && "no longer active"];
    return h("li", {},
      h("div", {},
        badge(incident.status), " ", !filters.component && [componentLink(incident, incident.id), " "], h("b", {}, [...new Set(causes.map(({ code }) => title(code)))].join(", ")),
        h("span", { class: "quiet" }, ` ${facts.filter(Boolean).join(" · ")}`),
        acknowledged
          ? h("small", {}, `Acknowledged ${day(acknowledged.acknowledged_at)}${acknowledged.key_name ? ` by ${acknowledged.key_name}` : ""}: ${acknowledged.note}`)
          : h("small", { class: "detail" }, (causes[0] ?? alarms[0]).detail),
        active && !acknowledged && action && !filters.component && h("small", {}, h("b", {}, job(action)), `: ${when(action)[0]}`)),
      !acknowledged && h("button", { type: "button", "data-key": `acknowledge ${incident.id}`, onclick: () => acknowledge(incident) }, "Acknowledge"));
  }

  async function load() {
    const cursor = pages.cursor(), found = await call("incidents", { ...filters, limit: PAGE, cursor });
    if (cursor !== pages.cursor()) return; // the user has turned the page meanwhile
    if (!found.items.length && cursor) {
      // This page's alarms have all closed, so go back to the first.
      pages.reset();
      return load();
    }
    element.hidden = !found.items.length;
    fill(element, h("h2", {}, "Open alarms"), h("ul", {}, found.items.map(card)), pages.buttons(found.next));
  }

  return { element, load };
}
