"""One run's figures, under the names of `compare.csv`."""

from onparity.jobs.react.assumptions import Assumptions
from onparity.jobs.react.world import Played
from onparity.reports.outcome import ratio
from onparity.reports.reacted import Figures


def figures_of(played: Played, assumed: Assumptions) -> Figures:
    home, elsewhere = played.home, assumed.other_markets * played.away.contracts
    customers = home.contracts - home.between_quoters
    traders = customers - home.specialist_contracts
    return {
        "contracts": home.contracts,
        "specialist_share": ratio(home.specialist_contracts, customers),
        "trader_share": ratio(traders, customers),
        "contracts_per_trader": ratio(traders * home.days, home.trader_days),
        "specialist_edge": home.specialist_edge,
        "trader_edge": home.trader_edge,
        "orders": home.orders,
        "contracts_ordered": home.ordered,
        "auto_share": ratio(home.automatic, home.ordered),
        "crowd_share": ratio(customers - home.automatic, home.ordered),
        "other_share": ratio(home.ordered - customers, home.ordered),
        "traders": home.trader_days / home.days,
        "quote_contracts": home.between_quoters,
        "specialist_profit": home.specialist_profit,
        "trader_profit": home.trader_profit,
        "traders_left": home.stayers / home.days,
        "spread": home.spreads / home.rounds / 100,
        "customer_cost": ratio(home.ordinary_paid, home.ordinary_contracts),
        "home_share": ratio(home.contracts, home.contracts + elsewhere),
        "payment": ratio(home.payments, customers),
    }
