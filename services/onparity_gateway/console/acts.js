// What an operator can do. Each act is a form, and the event that it sends.

const EXCLUDING = { opra_delay: "OPRA delay", systems: "Systems problem", fast_market: "Fast market" };
const RESTORING = { phone: "Confirmed by phone", surveillance: "Seen by surveillance", message: "Message from the market" };
const ENDS_HALT = "This also ends a halt there. With logins, that takes the chair, or a second official who sends the same.";
const by = (hint = "chair, designee, or two floor officials with a comma between") => ({ name: "by", label: "Decided by", hint });
const scopes = ({ optionClass, symbol }) => ({
  ...(optionClass && { class: `In ${optionClass}` }), ...(symbol && { symbol: `In ${symbol}` }), all: "Everywhere",
});
const names = (text = "") => text.split(",").map((name) => name.trim()).filter(Boolean);

// Each takes what its button was about, and the class and series on show. `notices` are the kinds
// of notice with which the exchange answers it.
export const ACTS = {
  exclude: ({ market }, { optionClass, symbol }) => ({
    title: `Exclude ${market}`,
    verb: "Exclude",
    fields: [
      { name: "reason", label: "Reason", choices: { ...EXCLUDING, advised: "Advised by the market" } },
      { name: "scope", label: "Where", choices: { all: "Everywhere", class: `In ${optionClass}`, symbol: `In ${symbol}` } },
      by(),
    ],
    event: (form) => ({
      type: "reliability", market, reliable: false, reason: form.reason, by: names(form.by),
      ...{ class: { class: optionClass }, symbol: { symbol } }[form.scope],
    }),
  }),

  restore: (flag) => ({
    title: `Restore ${flag.market} ${flag.class ? `in ${flag.symbol || flag.class}` : "everywhere"}`,
    verb: "Restore",
    fields: [{ name: "reason", label: "Reason", choices: RESTORING }, by()],
    event: (form) => ({ type: "reliability", ...flag, reliable: true, reason: form.reason, by: names(form.by) }),
  }),

  engage: (preset, { optionClass }) => ({
    title: "Engage or disengage",
    verb: "Send",
    fields: [
      { name: "feature", label: "Feature", choices: { autox: "AUTO-X", step_up: "Step-up", trading: "Trading (a halt)" }, value: preset.feature },
      { name: "on", label: "Turn it", choices: { false: "Off", true: "On" }, value: preset.on },
      { name: "class", label: "Class", value: preset.class ?? optionClass, optional: true, hint: "Empty for the whole floor" },
      { name: "symbol", label: "Series", value: preset.symbol, optional: true, hint: "Empty for the whole class" },
      { name: "reason", label: "Reason, if off", choices: EXCLUDING },
      by("As for a market, but AUTO-X in one class takes two floor officials"),
    ],
    event: (form) => ({ type: "engage", ...form, reason: form.on === "true" ? "" : form.reason, by: names(form.by) }),
  }),

  preOpen: (_, { optionClass }) => ({
    title: "Stop trading, and gather orders for an opening",
    verb: "Pre-open",
    note: ENDS_HALT,
    fields: [{ name: "scope", label: "Where", choices: scopes({ optionClass }) }],
    event: (form) => ({ type: "pre_open", class: form.scope === "all" ? "" : optionClass }),
    notices: ["pre_open"],
  }),

  open: (_, { optionClass, symbol }) => ({
    title: "Open trading",
    verb: "Open",
    note: ENDS_HALT,
    fields: [
      { name: "scope", label: "Where", choices: scopes({ optionClass, symbol }) },
      { name: "reference", label: "Reference", optional: true, hint: "For one series: of equally good prices, the nearest to this" },
    ],
    event: ({ scope, reference }) => {
      if (reference.trim() && scope !== "symbol") throw new Error("A reference is one series' price: choose the series, or leave it empty.");
      return { type: "open", class: scope === "all" ? "" : optionClass, ...(scope === "symbol" && { symbol, reference }) };
    },
    notices: ["opened", "unchanged"],
  }),

  committee: (_, { optionClass }) => ({
    title: "Record the committee's decision",
    verb: "Record",
    fields: [
      { name: "action", label: "Decision", choices: { cut: "Cut the entitlement", end: "End the entitlement", reinstate: "Reinstate the entitlement", reallocate: "Reallocate the class" } },
      { name: "class", label: "Class", value: optionClass },
      { name: "percent", label: "Percent", optional: true, hint: "Only for a cut: the most that the specialist keeps" },
      { name: "specialist", label: "New specialist", optional: true, hint: "Only to reallocate" },
      by(),
    ],
    event: (form) => ({ type: "committee", ...form, class: form.class.trim().toUpperCase(), by: names(form.by) }),
    notices: ["committee"],
  }),

  kill: () => ({
    title: "Pull a member's kill switch",
    verb: "Kill",
    note: "All its orders and quotes are cancelled, in every class. New ones are rejected until an official lifts the kill.",
    fields: [
      { name: "member", label: "Member", hint: "Its exact name: capitals matter" },
      by("Your name"),
    ],
    event: (form) => ({ type: "kill", member: form.member.trim(), ...(form.by && { by: names(form.by) }) }),
    notices: ["killed"],
  }),

  liftKill: ({ member }) => ({
    title: `Lift the kill of ${member}`,
    verb: "Lift",
    note: "The member may trade again. Its cancelled orders and quotes do not come back.",
    fields: [by("An official, who is not of this member")],
    event: (form) => ({ type: "lift_kill", member, by: names(form.by) }),
    notices: ["kill_lifted"],
  }),

  sign: (_, { optionClass }) => ({
    title: "The wheel",
    verb: "Send",
    fields: [
      { name: "member", label: "Trader" },
      { name: "class", label: "Class", value: optionClass },
      { name: "type", label: "Signs", choices: { sign_on: "On", sign_off: "Off" } },
    ],
    event: (form) => form,
  }),

  order: (_, { symbol }) => ({
    title: "Enter an order",
    verb: "Send order",
    fields: [
      { name: "side", label: "Side", choices: { buy: "Buy", sell: "Sell" } },
      { name: "qty", label: "Contracts" },
      { name: "price", label: "Limit", optional: true, hint: "Empty for the market" },
      { name: "symbol", label: "Series", value: symbol },
      { name: "origin", label: "For a", choices: { customer: "Customer", firm: "Firm" } },
      { name: "tif", label: "Good", choices: { day: "For the day", gtc: "Till cancelled", ioc: "Immediate or cancel", fok: "Fill or kill" } },
      { name: "id", label: "Order id", value: `C${Date.now().toString(36).toUpperCase()}` },
    ],
    event: (form) => ({ type: "order", ...form }),
  }),

  resolve: (held) => ({
    title: `Resolve ${held.order}`,
    verb: "Resolve",
    fields: [
      { name: "action", label: "Action", choices: { trade: "Trade in the crowd", route: "Route to the best market", cancel: "Cancel" } },
      by("Your name"),
    ],
    event: (form) => ({ type: "resolve", ...held, action: form.action, by: names(form.by) }),
  }),
};
