// The open alarms of the fleet, an aircraft or a component: one card for each incident.

import { call } from "./api.js";
import { fill, h, pager } from "./dom.js";
import { ask, text } from "./forms.js";
import { STATUSES, badge, componentLink, day, job, title, when } from "./words.js";

const PAGE = 4;

export function alarmPanel(filters, refresh) {
  const [element, pages] = [h("section", { class: `card alarms ${filters.component ? "own" : ""}`, hidden: true }), pager("alarms", refresh)];

  function acknowledge({ component, alarms }) {
    ask(`Acknowledge: ${component}`, alarms.map(({ detail }) => detail).join(" "), text("What was seen or done", "note", { required: true }), "Acknowledge",
      async ({ note }, send) => (await send("alarms/acknowledgement", { note, ids: alarms.map(({ id }) => id) }), refresh()));
  }

  function card(incident) {
    const { alarms, actions: [action] } = incident;
    const heard = alarms.every((each) => each.acknowledgement) && alarms[0].acknowledgement;
    const [active, times] = [alarms.some((each) => each.active), Math.max(...alarms.map((each) => each.occurrences))];
    const causes = alarms.filter(({ code }) => !(code in STATUSES));
    const facts = [incident.asset, `raised ${day(incident.raised_at)}`, times > 1 && `${times} times`, !active && "has ended"];
    return h("li", {},
      h("div", {},
        badge(incident.status), " ", !filters.component && [componentLink(incident, incident.id), " "], h("b", {}, [...new Set(causes.map(({ code }) => title(code)))].join(", ")),
        h("span", { class: "quiet" }, ` ${facts.filter(Boolean).join(" · ")}`),
        heard
          ? h("small", {}, `Acknowledged ${day(heard.acknowledged_at)}${heard.key_name ? ` by ${heard.key_name}` : ""}: ${heard.note}`)
          : h("small", { class: "detail" }, (causes[0] ?? alarms[0]).detail),
        active && !heard && action && !filters.component && h("small", {}, h("b", {}, job(action)), `: ${when(action)[0]}`)),
      !heard && h("button", { type: "button", "data-key": `acknowledge ${incident.id}`, onclick: () => acknowledge(incident) }, "Acknowledge"));
  }

  async function load() {
    const cursor = pages.cursor(), found = await call("incidents", { ...filters, limit: PAGE, cursor });
    if (cursor !== pages.cursor()) return;
    if (!found.items.length && cursor) return pages.reset(), load();
    element.hidden = !found.items.length;
    fill(element, h("h2", {}, "Open alarms"), h("ul", {}, found.items.map(card)), pages.buttons(found.next));
  }

  return { element, load };
}
