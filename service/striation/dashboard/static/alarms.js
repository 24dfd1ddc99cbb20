// The open alarms, of the fleet or of one component.

import { call } from "./api.js";
import { fill, h, pager } from "./dom.js";
import { ask, text } from "./forms.js";
import { STATUSES, badge, componentLink, day, title } from "./words.js";

const PAGE = 4;

export function alarmPanel(filters, refresh) {
  const [element, pages] = [h("section", { class: `card alarms ${filters.component ? "own" : ""}`, hidden: true }), pager("alarms", refresh)];

  function acknowledge(alarm) {
    ask(`Acknowledge: ${alarm.component}`, alarm.detail, text("What was seen or done", "note", { required: true }), "Acknowledge",
      async (body, send) => (await send(`alarms/${alarm.id}/acknowledgement`, body), refresh()));
  }

  function item(alarm) {
    const { acknowledgement: heard, code } = alarm;
    const facts = [alarm.asset, `raised ${day(alarm.raised_at)}`, alarm.occurrences > 1 && `${alarm.occurrences} times`, !alarm.active && "has ended"];
    return h("li", {},
      h("div", {},
        code in STATUSES ? badge(code) : h("b", {}, title(code)), " ", !filters.component && componentLink(alarm, alarm.id),
        h("span", { class: "quiet" }, ` ${facts.filter(Boolean).join(" · ")}`),
        h("small", { class: !heard && "detail" }, heard ? `Acknowledged ${day(heard.acknowledged_at)}${heard.key_name ? ` by ${heard.key_name}` : ""}: ${heard.note}` : alarm.detail)),
      !heard && h("button", { type: "button", "data-key": `acknowledge ${alarm.id}`, onclick: () => acknowledge(alarm) }, "Acknowledge"));
  }

  async function load() {
    const cursor = pages.cursor(), found = await call("alarms", { ...filters, limit: PAGE, cursor });
    if (cursor !== pages.cursor()) return;
    if (!found.items.length && cursor) return pages.reset(), load();
    element.hidden = !found.items.length;
    fill(element, h("h2", {}, "Open alarms"), h("ul", {}, found.items.map(item)), pages.buttons(found.next));
  }

  return { element, load };
}
