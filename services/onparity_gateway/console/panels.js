// Each panel, drawn from what the gateway answered.

import { $, el, show } from "./dom.js";

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const FEATURES = { autox: "AUTO-X", step_up: "Step-up", trading: "Trading" };
const METHOD_TONES = { auto: "good", step_up: "accent", improved: "accent", opening: "warn", cross: "warn", crowd: "" };
const NOTICE_TONES = { killed: "bad", kill_lifted: "good", excluded: "bad", disengaged: "bad", restored: "good", engaged: "good", on_track: "good", opened: "good" };
const PHASES = { open: ["open", "good"], pre_open: ["pre-open", "accent"], halted: ["halted", "bad"] };
const NEW_YORK = new Intl.DateTimeFormat("sv-SE", { timeZone: "America/New_York", dateStyle: "short", timeStyle: "medium" });
const FLAGS_SHOWN = 40;

// As 2026-01-05 09:30:00, which is how Swedish writes it.
export const moment = (ts) => NEW_YORK.format(new Date(ts));
export const words = (name) => name.replaceAll("_", " ");
const tag = (text, tone = "") => el("span", { class: `tag ${tone}` }, text);
const cell = (...children) => el("td", {}, ...children);
const number = (value) => el("td", { class: "n" }, value || "–");
const percent = (share) => `${(100 * share).toFixed(2)}%`;
const stateTag = (state) => (state === "normal" ? "" : tag(state, state === "locked" ? "warn" : "bad"));

function button(text, act, about, label) {
  const data = JSON.stringify(about);
  return el("button", { "data-act": act, "data-about": data, "data-key": data, "aria-label": label }, text);
}

function seriesName(symbol) {
  const parts = symbol.match(/^.{1,6}(\d\d)(\d\d)(\d\d)([CP])(\d{8})$/);
  return parts ? `${MONTHS[parts[2] - 1]} ${+parts[3]} ’${parts[1]} ${parts[5] / 1000} ${parts[4]}` : symbol;
}

// Where home is not trading, that matters more than a locked or crossed market elsewhere.
function standing({ phase, opening, state }) {
  if (phase === "open") return stateTag(state);
  if (phase === "halted") return tag(...PHASES.halted);
  return opening ? tag(opening.price, "accent") : tag("no trade");
}

function drawPhase(list) {
  const byPhase = Map.groupBy(list, (each) => each.phase);
  const phases = Object.keys(PHASES).filter((phase) => byPhase.has(phase) && (phase !== "open" || byPhase.size === 1));
  const count = (phase) => (byPhase.size > 1 ? `${byPhase.get(phase).length} ` : "");
  show($("phase"), phases.flatMap((phase) => [tag(count(phase) + PHASES[phase][0], PHASES[phase][1]), " "]));
  show($("state-title"), [byPhase.has("pre_open") ? "Opens at" : el("span", { class: "unseen" }, "State")]);
}

export function drawSeries(list, chosen) {
  drawPhase(list);
  show($("series"), list.map((each) => {
    const choose = el("button", { "data-symbol": each.symbol, "aria-current": each.symbol === chosen && "true" }, seriesName(each.symbol));
    const row = { class: each.symbol === chosen && "chosen", "data-key": each.symbol };
    return el("tr", row, cell(choose), number(each.bid), number(each.ask), number(standing(each) || " "));
  }));
}

// On a moving market the NBBO and the quotes are read an instant apart. What is marked as best
// must be best among the quotes on show.
function bestOf({ markets, nbbo }) {
  const best = {};
  for (const [side, sign] of [["bid", -1], ["ask", 1]]) {
    const named = (quote) => quote.market === nbbo[`${side}_market`];
    const counting = markets.filter((quote) => quote[side] && quote.reliable);
    if (nbbo[side] && !markets[0].reliable && named(markets[0])) counting.push({ ...markets[0], [side]: nbbo[side] });
    const [first] = counting.sort((a, b) => sign * (a[side] - b[side]) || named(b) - named(a));
    Object.assign(best, { [side]: first?.[side], [`${side}_market`]: first?.market });
  }
  const spread = best.ask - best.bid;
  return { ...best, state: spread === 0 ? "locked" : spread < 0 ? "crossed" : "normal" };
}

function outlook({ phase, opening }) {
  if (phase === "halted") return "Trading at home is halted.";
  if (!opening) return "Not open yet. Nothing would trade at an opening now.";
  const left = Math.abs(opening.imbalance).toLocaleString("en");
  const over = opening.imbalance ? `${left} more to ${opening.imbalance > 0 ? "buy" : "sell"}` : "no imbalance";
  return `Would open at ${opening.price}: ${opening.qty.toLocaleString("en")} would trade, with ${over}.`;
}

export function drawMarkets(book, flags, optionClass) {
  const { markets = [], bids = [], offers = [], symbol = "" } = book ?? {};
  const nbbo = book && bestOf(book);
  const side = (name) => [el("b", {}, nbbo[name] ?? "–"), " ", el("small", {}, nbbo[`${name}_market`] ?? "")];
  show($("symbol"), [symbol]);
  const closed = book && book.nbbo.phase !== "open";
  show($("state"), nbbo ? [closed ? tag(...PHASES[book.nbbo.phase]) : "", closed ? " " : "", stateTag(nbbo.state)] : []);
  show($("opening"), closed ? [outlook(book.nbbo)] : []);
  show($("nbbo"), nbbo ? [...side("bid"), " × ", ...side("ask")] : []);
  show($("markets"), markets.map((quote, index) => {
    const price = (name) => {
      const best = quote[name] && quote[name] === nbbo[name] && (quote.reliable || nbbo[`${name}_market`] === quote.market);
      return el("td", { class: best ? "n best" : "n" }, quote[name] ?? "–", best ? el("span", { class: "unseen" }, " best") : null);
    };
    const flag = flags.find((each) => each.subject === quote.market && each.reason !== "stale"
      && ["", optionClass].includes(each.class) && ["", symbol].includes(each.symbol));
    const action = flag ? restore(flag) : button("Exclude", "exclude", { market: quote.market }, `Exclude ${quote.market}`);
    const name = cell(el("b", {}, quote.market), " ", index ? "" : tag("home"), " ", quote.reliable ? "" : tag("excluded", "bad"));
    const row = { class: !quote.reliable && "out", "data-key": quote.market };
    return el("tr", row, name, number(quote.bid_size), price("bid"), price("ask"), number(quote.ask_size), cell(action));
  }));
  // Before an opening home shows no quote, and more than the best price may trade.
  const depth = (levels) => levels.slice(0, 4).map(({ size, price }) => `${size} at ${price === "market" ? "the market" : price}`);
  const names = ([level]) => level.interest.slice(0, 6).map((who) => `${who.id || who.role} ${who.size}`);
  const top = (levels) => (levels.length ? (closed ? depth : names)(levels).join(", ") : "nobody");
  show($("book"), book ? [`At home, bidding: ${top(bids)}. Offering: ${top(offers)}.`] : []);
}

function restore(flag) {
  const about = { market: flag.subject, class: flag.class, symbol: flag.symbol };
  return button("Restore", "restore", about, `Restore ${flag.subject}`);
}

export function drawFlags(flags) {
  const killsFirst = flags.toSorted((a, b) => !a.member - !b.member);
  const more = flags.length > FLAGS_SHOWN ? [el("li", { class: "quiet" }, `and ${flags.length - FLAGS_SHOWN} more`)] : [];
  show($("flags"), killsFirst.slice(0, FLAGS_SHOWN).map((flag) => {
    const { member } = flag;
    if (member) return el("li", {}, tag(`${member}: kill switch pulled`, "bad"), button("Lift", "liftKill", { member }, `Lift the kill of ${member}`));
    const feature = FEATURES[flag.subject];
    const where = flag.symbol || flag.class ? `in ${flag.symbol || flag.class}` : "everywhere";
    const text = `${feature ?? flag.subject} ${feature ? "off" : "excluded"} ${where}${flag.reason ? `: ${words(flag.reason)}` : ""}`;
    const endsByItself = ["stale", "limit"].includes(flag.reason);
    const undo = feature ? button("Engage", "engage", { feature: flag.subject, class: flag.class, symbol: flag.symbol, on: "true" }) : restore(flag);
    return el("li", {}, tag(text, "bad"), endsByItself ? null : undo);
  }).concat(more));
}

export function drawTrades(trades) {
  const executions = Map.groupBy(trades, (t) => [t.order, t.ts, t.symbol, t.price, t.method].join("\n"));
  show($("trades"), [...executions.values()].slice(0, 40).map((parts) => {
    const [first] = parts.reverse();
    const [day, time] = moment(first.ts).split(" ");
    const qty = parts.reduce((sum, part) => sum + part.qty, 0);
    const steps = [...Map.groupBy(parts, (part) => part.basis)].flatMap(([basis, some]) => [
      some.map((part) => `${part.contra || part.role}\u00a0${part.qty}`).join(", "),
      el("span", { class: "quiet" }, ` ${words(basis).replaceAll(" ", "\u00a0")}  `),
    ]);
    return el("tr", {},
      el("td", { class: "when quiet" }, el("span", {}, day), " ", el("span", {}, time)),
      cell(`${first.side} ${qty} `, el("span", { class: "quiet clipped", title: first.order }, first.order)),
      cell(seriesName(first.symbol)),
      number(first.price),
      cell(tag(words(first.method), METHOD_TONES[first.method])),
      cell(steps));
  }));
}

export function drawWheel(wheel) {
  show($("rotation"), wheel ? [`${wheel.program}, lots of ${wheel.lot}`] : []);
  show($("wheel"), (wheel ? [wheel.specialist, ...wheel.traders.slice(0, 15)] : []).map((member, index) => el("tr", {},
    cell(el("span", { class: "clipped", title: member }, member || "–"), index ? "" : el("span", { class: "quiet" }, " specialist")),
    cell(member && member === wheel.next ? tag("next", "accent") : ""),
    number(Object.hasOwn(wheel.contracts_today, member) && wheel.contracts_today[member].toLocaleString("en")))));
}

// An open period is ahead exactly when its days left need less than the requirement. That holds
// whether the class is judged by its totals or by the mean of its days.
function verdict({ status, threshold, needed_share: needed }) {
  if (status === "met") return ["met", "good"];
  if (status === "not_met") return ["fell short of", "bad"];
  if (needed === null) return [`${words(status)}, against`, "warn"];
  if (Math.abs(needed - threshold) < 1e-12) return ["is exactly at", "warn"];
  return needed < threshold ? ["meets", "good"] : ["falls short of", "bad"];
}

export function drawShares(reviews, optionClass) {
  const latest = [...Map.groupBy(reviews.filter((each) => each.share !== null), (each) => each.class).values()].map(([each]) => each);
  latest.sort((a, b) => (b.class === optionClass) - (a.class === optionClass) || a.class.localeCompare(b.class));
  show($("shares"), latest.slice(0, 8).map((review) => {
    const { threshold, days_left: left, needed_share: needed } = review;
    const [stands, tone] = verdict(review);
    // Where the totals would contradict the verdict, it came from the mean.
    const byMean = tone === "good" ? review.share < threshold : tone === "bad" && review.share > threshold;
    const share = byMean ? review.mean_daily_share : review.share;
    const width = `${Math.min(100, (50 * share) / threshold)}%`;
    const outlook = needed === null
      ? `In the period to ${review.review_date}`
      : `The ${left === 1 ? "last day" : `${left} days left`} ${tone === "good" ? "can drop to" : "must average"} ${percent(needed)}`;
    return el("li", {},
      el("b", {}, review.class), " ", tag(`${percent(share)}${byMean ? " a day" : ""}`, tone), ` ${stands} the ${percent(threshold)} required`,
      el("div", { class: `bar ${tone}`, "aria-hidden": "true" }, el("i", { style: { width } }), el("b")),
      el("span", { class: "quiet" }, `${outlook}.`));
  }));
}

export function drawHeld(orders) {
  show($("held"), orders.slice(0, 50).map(({ order, symbol, side, left, price, member }) => el("tr", {},
    cell(el("b", {}, order), `${member && ` (${member})`} ${side} ${left} ${symbol} at ${price ?? "the market"}`),
    cell(button("Resolve", "resolve", { order, symbol, member }, `Resolve ${order}`)))));
}

export function drawNotices(notices, rejects) {
  show($("notices"), notices.map((each) => el("li", {},
    el("span", { class: "quiet" }, moment(each.ts)), " ", tag(words(each.kind), NOTICE_TONES[each.kind] ?? "warn"),
    ` ${[each.market, each.class].filter(Boolean).join(" ")} `, el("span", { class: "quiet" }, each.kind === "committee" ? each.detail : words(each.detail)))));
  show($("rejects"), rejects.map((each) => el("li", {}, tag(words(each.reason), "warn"), ` ${each.detail}`)));
}
