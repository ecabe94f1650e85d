// The console asks the gateway for what is on show, twice a second. However fast the market
// moves, that costs the same, and after a lost connection the next answer is already whole.

import { ACTS } from "./acts.js";
import { $, el, show } from "./dom.js";
import * as panels from "./panels.js";

const REFRESH_MS = 500;
const ANSWER_MS = 400;
const LOOKS_FOR_NOTICE = 10;
const KEYS = { o: "order", e: "engage", w: "sign" };
const view = { optionClass: "", symbol: "" };
const sleep = (ms) => new Promise((done) => setTimeout(done, ms));
let counted = { events: 0, at: 0 };
let outcomeTimer;
let problems = [];
let whyAway = "connecting";
let login = null;

// The token comes in the address's fragment, which is never sent anywhere, and leaves it at once.
const linked = new URLSearchParams(location.hash.slice(1)).get("token");
if (linked) sessionStorage.setItem("token", linked);
history.replaceState(null, "", location.pathname);

async function ask(path, options = {}) {
  const headers = { Authorization: `Bearer ${sessionStorage.getItem("token") ?? ""}` };
  const response = await fetch(path, { headers, signal: AbortSignal.timeout(8000), ...options });
  const answer = await response.json();
  if (response.status === 404) return null;
  if (response.status === 401) throw new Error("needs the token: press Token");
  if (answer.status_code) throw new Error(answer.detail);
  return Object.assign(answer, response.headers.has("Partial-List") && { partial: true });
}

async function refresh() {
  const exchange = await ask("exchange");
  ({ login } = exchange);
  if (!exchange.classes.includes(view.optionClass)) view.optionClass = exchange.classes[0] ?? "";
  const { optionClass } = view;
  const name = encodeURIComponent(optionClass);
  const series = (name && (await ask(`series/${name}`))) || [];
  if (optionClass !== view.optionClass) return;
  if (!series.some((each) => each.symbol === view.symbol)) view.symbol = series[0]?.symbol ?? "";
  const { symbol } = view;
  const [book, wheel, flags, trades, reviews, held, notices, rejects] = await Promise.all([
    symbol ? ask(`book/${encodeURIComponent(symbol)}`) : null,
    name ? ask(`wheel/${name}`) : null,
    ...["flags", `trades?limit=250&class=${name}`, "reviews", "held", "notices?limit=30", "rejects?limit=10"].map((path) => ask(path)),
  ]);
  if (optionClass !== view.optionClass || symbol !== view.symbol) return;
  drawHeader(exchange);
  panels.drawSeries(series, symbol);
  panels.drawMarkets(book, flags, optionClass);
  panels.drawFlags(flags);
  if (!$("freeze").checked) panels.drawTrades(trades);
  panels.drawWheel(wheel);
  panels.drawShares(reviews, optionClass);
  panels.drawHeld(held);
  panels.drawNotices(notices, rejects);
  for (const [id, list] of Object.entries({ trades, notices, rejects })) $(`${id}-partial`).hidden = !list.partial;
}

function drawHeader(exchange) {
  const now = performance.now();
  if (now - counted.at > 2000) {
    const rate = counted.at && Math.max(0, Math.round((1000 * (exchange.events - counted.events)) / (now - counted.at)));
    counted = { events: exchange.events, at: now, rate };
  }
  const when = exchange.time ? `${exchange.live ? "" : "recorded, "}${panels.moment(exchange.time)} New York` : "no events yet";
  show($("home"), [exchange.home]);
  show($("fix"), exchange.fix_sessions === null ? [] : [`FIX sessions: ${exchange.fix_sessions}`]);
  show($("login"), login ? [login.name === login.member ? login.name : `${login.name} for ${login.member}`] : []);
  document.body.dataset.may = login?.may.join(" ") ?? "orders quotes official";
  show($("pulse"), [counted.rate ? `${when} · ${counted.rate.toLocaleString("en")} events a second` : when]);
  show($("class"), exchange.classes.map((each) => el("option", { value: each }, each)));
  if (document.activeElement !== $("class")) $("class").value = view.optionClass;
}

function drawHealth() {
  const trouble = problems.length ? `${problems.length} problem${problems.length > 1 ? "s" : ""}` : whyAway;
  show($("health"), [trouble || "running"]);
  $("health").className = `tag ${trouble ? "bad" : "good"}`;
  show($("problems"), problems.map((text) => el("li", {}, text)));
}

// Apart from the rest, which fails or hangs just when there is most to say.
async function refreshHealth() {
  try {
    ({ problems } = await ask("health"));
  } catch {
    problems = [];
    whyAway ||= "reconnecting";
  }
  drawHealth();
}

async function refreshOrSayWhyNot() {
  try {
    await refresh();
    whyAway = "";
  } catch (error) {
    whyAway = error.name === "Error" ? error.message : "reconnecting";
  }
  document.body.classList.toggle("away", Boolean(whyAway));
  drawHealth();
}

function tell(text) {
  show($("outcome"), [text]);
  clearTimeout(outcomeTimer);
  outcomeTimer = setTimeout(() => show($("outcome"), []), 6000);
}

// A notice has no number, so the answer to an act is one of its kinds that was not there before.
async function noticesAbout(event, kinds) {
  const all = kinds ? await ask("notices?limit=2000") : [];
  return all.filter((each) => kinds.includes(each.kind) && each.class === (event.class ?? "")
    && (!event.member || each.member === event.member));
}

// A post is answered before the rules have seen it. Its own number finds its reject, if it has one.
async function send(event, kinds) {
  const seq = Math.floor(Math.random() * 2 ** 48);
  const before = await noticesAbout(event, kinds);
  const receipt = await ask("events", { method: "POST", body: JSON.stringify({ ...event, seq }) });
  if (receipt.rejected.length) throw new Error(receipt.rejected[0].detail.replace(/^posted event 1: /, ""));
  if (receipt.waiting) return tell("Not done yet: a second official must send the same within two minutes.");
  for (let look = 0; look < (kinds ? LOOKS_FOR_NOTICE : 1); look++) {
    await sleep(ANSWER_MS);
    const reject = (await ask("rejects?limit=2000")).find((each) => each.seq === seq);
    if (reject) throw new Error(reject.detail);
    const after = await noticesAbout(event, kinds);
    if (after.length > before.length || (after.length && after[0].ts !== before[0].ts)) {
      return tell(`${event.member ? "" : `${event.class || "Everywhere"}: `}${after[0].detail}.`);
    }
  }
  const order = event.type === "order" && (await ask(`orders/${encodeURIComponent(event.id)}${login ? `?member=${login.member}` : ""}`));
  const step = (each) => [each.event, each.qty, each.price && `at ${each.price}`, panels.words(each.reason), each.market].filter(Boolean).join(" ");
  tell(order ? `${order.order}: ${order.steps.slice(1).map(step).join("; ")}` : "Sent.");
}

function openForm({ title, verb, note = "", fields }, submit) {
  show($("dialog-title"), [title]);
  show($("note"), note ? [note] : []);
  show($("send"), [verb]);
  show($("problem"), []);
  $("fields").replaceChildren(...fields.map(({ name, label, choices, value, optional, hint, type }) => {
    const input = choices
      ? el("select", { name }, Object.entries(choices).map(([key, text]) => el("option", { value: key }, text)))
      : el("input", { name, type, required: !optional && "required", autocomplete: "off" });
    if (value !== undefined) input.value = value;
    return el("label", {}, label, input, hint ? el("small", {}, hint) : null);
  }));
  $("form").onsubmit = async (submitted) => {
    submitted.preventDefault();
    $("send").disabled = true;
    try {
      await submit(Object.fromEntries(new FormData($("form"))));
      $("dialog").close();
    } catch (error) {
      show($("problem"), [error.message]);
    }
    $("send").disabled = false;
  };
  $("dialog").showModal();
}

function act(name, about = {}) {
  if (name === "token" || !sessionStorage.getItem("token")) {
    const fields = [{ name: "token", label: "Token", type: "password", hint: "Your login's, or ONPARITY_TOKEN, or the one printed at the start" }];
    openForm({ title: "The token", verb: "Keep for this tab", fields }, (form) => sessionStorage.setItem("token", form.token));
    return;
  }
  const chosen = ACTS[name](about, { ...view });
  // The gateway knows who a login is, so the form does not ask.
  const known = login ? ["by", ...(login.may.includes("official") ? [] : ["member"])] : [];
  const fields = chosen.fields.filter((field) => !known.includes(field.name));
  openForm({ ...chosen, fields }, (form) => send(chosen.event(form), chosen.notices));
}

document.addEventListener("click", ({ target }) => {
  const { act: name, about, symbol } = target.closest("button")?.dataset ?? {};
  if (name) act(name, JSON.parse(about ?? "{}"));
  if (symbol) {
    view.symbol = symbol;
    refreshOrSayWhyNot();
  }
});
document.addEventListener("keydown", (pressed) => {
  const busy = $("dialog").open || pressed.ctrlKey || pressed.metaKey || pressed.altKey || pressed.target.matches("select");
  if (!busy && Object.hasOwn(KEYS, pressed.key) && document.querySelector(`nav [data-act=${KEYS[pressed.key]}]`).offsetParent) {
    pressed.preventDefault();
    act(KEYS[pressed.key]);
  }
});
$("class").addEventListener("change", () => {
  view.optionClass = $("class").value;
  refreshOrSayWhyNot();
});
$("close").addEventListener("click", () => $("dialog").close());

for (const chore of [refreshOrSayWhyNot, refreshHealth]) repeat(chore);

async function repeat(chore) {
  for (;;) {
    if (!document.hidden) await chore();
    await sleep(REFRESH_MS);
  }
}
