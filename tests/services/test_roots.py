"""Every root counts toward its underlying, wherever it trades and whenever that is known."""

import json
from datetime import date, timedelta
from random import Random

import pytest

import onparity as api
from onparity.chain import Chain
from onparity.live.embedded import EmbeddedServer
from onparity.output.folder import Folder
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.events import Configure, EndOfInput
from onparity_core.protocol.packing.objects import pack
from onparity_core.protocol.records import Notice
from onparity_core.protocol.routing import partition_of
from onparity_core.rules.roots import by_convention
from onparity_core.streams import courier, intake, scripts
from onparity_core.values.errors import InputError
from tests.commands import onparity, rows
from tests.faults.in_thread import drain, export, found
from tests.stories import DAY, START, buy, engage, parsed, restart, specialist, stamped, tell

OCC = """quantity,underlying,symbol,actype,porc,exchange,actdate
16,XYZ,XYZ,C,C,PHLX,01/05/2026,
14,XYZ,XYZ1,C,C,PHLX,01/05/2026,
170,XYZ,XYZ,C,C,CBOE,01/05/2026,
60,SPX,SPXW,C,C,PHLX,01/05/2026,
140,SPX,SPX,C,C,CBOE,01/05/2026,
40,NEW,OLD2,C,C,PHLX,01/05/2026,
160,NEW,NEW,C,C,CBOE,01/05/2026,
"""
TRADED = {"XYZ": 8, "XYZ1": 7, "SPXW": 30, "OLD2": 20}
SHARES = {"NEW": 0.2, "SPX": 0.3, "XYZ": 0.15}


def trade(root, qty, day=0, id="B"):
    symbol = f"{root}281215C00050000"
    return [specialist(2, 3, symbol=symbol, at=day * DAY), buy(id, qty, symbol=symbol)]


def trades(traded):
    return [event for root, qty in traded.items() for event in trade(root, qty)]


def figure(name, volume, day=0, **more):
    when = date(2026, 1, 5) + timedelta(day)
    return {"type": "occ_volume", "class": name, "date": str(when), "volume": volume, **more}


def shares(folder):
    return {row["class"]: float(row["share"] or -1) for row in rows(folder / "reviews.csv")}


@pytest.fixture
def files(tmp_path):
    events, occ = tmp_path / "events.jsonl", tmp_path / "occ.csv"
    events.write_text("".join(json.dumps(each) + "\n" for each in stamped(trades(TRADED))))
    occ.write_text(OCC)
    return events, occ


@pytest.mark.parametrize(
    ("root", "underlying"),
    [("XYZ1", "XYZ"), ("2SPY", "SPY"), ("SPXW", "SPX"), ("4NDXP", "NDX"), ("SNOW", "SNOW")],
)
def test_conventions(root, underlying):
    assert by_convention(root) == underlying


@pytest.mark.parametrize(
    "how", [[], ["--partitions", 2], ["--partitions", 7], ["--partitions", 2, "--services"]]
)
def test_a_replay_agrees_with_occ(files, tmp_path, how):
    onparity("replay", *files, "--out", tmp_path / "out", *how)
    assert shares(tmp_path / "out") == SHARES
    assert rows(tmp_path / "out/notices.csv") == []
    assert not list(tmp_path.glob("out/*.sqlite*"))


def test_the_review_of_a_ledger_agrees_with_occ(files, tmp_path):
    api.replay(files[0], out=tmp_path / "out")
    for ledger in ([], ["--trades", tmp_path / "out/trades.csv"]):
        printed = onparity("review", files[1], *ledger, "--json").stdout.splitlines()
        assert {each["class"]: each["share"] for each in map(json.loads, printed)} == SHARES


def test_ledgers_add_up_unless_they_cover_the_same_time(tmp_path):
    for name, qty, at in (("am", 10, 0), ("pm", 20, 9000)):
        api.replay(stamped([specialist(2, 3, at=at), buy("B", qty)]), out=tmp_path / name)
    (occ := tmp_path / "occ.csv").write_text("date,class,occ_volume\n2026-01-05,XYZ,200\n")
    (empty := tmp_path / "empty.csv").write_text(
        (tmp_path / "am/trades.csv").read_text().split()[0]
    )

    def review(*names):
        flags = [each for name in names for each in ("--trades", tmp_path / name / "trades.csv")]
        done = onparity("review", occ, *flags, "--trades", empty, "--json")
        assert "empty.csv" in done.stderr
        return json.loads(done.stdout)["exchange_volume"]

    assert (review("am", "pm"), review("pm", "pm")) == (30, 20)


def reviewed(folder, events, partitions=1, config=None, batch=10**6):
    """The reviews and the notices, with a restart of every service after each batch."""
    chain, notices = Chain(load_settings(config), partitions), []
    with Folder(folder) as output:
        for start in range(0, len(events) + 1, batch):
            records = chain.step([*events, EndOfInput()][start : start + batch])
            notices += [each for each in records if isinstance(each, Notice)]
            output.write(pack(records))
            restart(chain)
        output.finish([])
    notices.sort(key=lambda notice: notice.option_class)
    return rows(folder / "reviews.csv"), notices


@pytest.mark.parametrize("partitions", [1, 5])
@pytest.mark.parametrize(
    ("traded", "figures", "classes", "expected"),
    [
        ({"SPXW": 30}, {"SPX": 100}, {}, {"SPX": 0.3}),
        ({"SPXW": 30, "SPX": 5}, {"SPX": 50, "SPXW": 100}, {}, {"SPX": 0.1, "SPXW": 0.3}),
        ({"SPXW": 30}, {"SPXW": 100}, {}, {"SPXW": 0.3}),
        ({"ODD": 30}, {"XYZ": 100}, {"odd": {"underlying": "xyz"}}, {"XYZ": 0.3}),
        ({"XYZ1": 30}, {"ABC": 100}, {"XYZ": {"underlying": "ABC"}}, {"ABC": 0.3}),
        ({"XYZ1": 30}, {"XYZ": 9}, {"XYZ1": {"underlying": "XYZ1"}}, {"XYZ": 0, "XYZ1": -1}),
    ],
)
def test_what_decides(tmp_path, partitions, traded, figures, classes, expected):
    events = parsed([*trades(traded), *(figure(*each) for each in figures.items())])
    reviewed(tmp_path, events, partitions, {"classes": classes})
    assert shares(tmp_path) == expected


def test_a_stock_is_no_adjusted_root(tmp_path):
    reviewed(tmp_path, parsed([specialist(2, 3, symbol="C1"), buy("B", 5, symbol="C1")]))
    assert shares(tmp_path) == {"C1": -1}


@pytest.mark.parametrize("partitions", [1, 5])
def test_a_new_setting_moves_what_has_traded(tmp_path, partitions):
    change = Configure(load_settings({"classes": {"ODD": {"underlying": "XYZ"}}}).encode())
    reviewed(tmp_path, [*parsed([*trade("ODD", 30), figure("XYZ", 100)]), change], partitions)
    assert shares(tmp_path) == {"XYZ": 0.3}


@pytest.mark.parametrize("seed", range(6))
def test_partitions_and_restarts_change_no_review_and_no_notice(tmp_path, seed):
    random, story, home = Random(seed), [], {"SPX": 0, "NEW": 0}
    families = {"SPX": ["SPX", "SPXW", "2SPX"], "NEW": ["NEW", "OLD1", "ODD"]}
    for day in range(12):
        for name, roots in families.items():
            for number in range(random.randrange(5)):
                home[name] += (qty := random.randint(1, 9))
                story += trade(random.choice(roots), qty, day, f"B{number}")
            if day < 11:
                story.append(figure(name, 100, day, roots=roots, at=day * DAY + 3600))
    config = {"effective_date": date(2025, 7, 12)}
    alone = reviewed(tmp_path, parsed(story), 1, config)
    assert reviewed(tmp_path, parsed(story), 5, config, batch=random.choice([1, 7, 999])) == alone
    for name, qty in home.items():
        assert sum(int(row["exchange_volume"]) for row in alone[0] if row["class"] == name) == qty
    assert {"review", "below_threshold"} & {notice.kind for notice in alone[1]}


def test_settings_and_controls_still_name_a_root():
    off = engage("autox", False, **{"class": "XYZ1"})
    events = off, *trade("XYZ1", 5, id="A"), *trade("XYZ", 5), *trade("SPXW", 5, id="C")
    told = tell(*events, config={"classes": {"SPXW": {"autox_size": 2}}})
    assert told.manual == {"A": "autox_off", "C": "over_guarantee"}


def test_settings_that_cannot_act_say_so(caplog):
    load_settings({"classes": {"SPXW": {"threshold": 0.25}, "XYZ": {"threshold": 0.25}}})
    [warning] = caplog.messages
    assert warning.startswith("classes.SPXW.threshold has no effect unless")
    with pytest.raises(InputError, match=r"underlying belongs under \[classes.NAME\]"):
        load_settings({"defaults": {"underlying": "XYZ"}})


def test_a_client_that_adds_to_the_streams_still_routes_by_root(tmp_path):
    story = [*trades(TRADED), figure("XYZ", 100), figure("SPX", 100)]
    story.append(figure("NEW", 100, roots="OLD2"))
    with EmbeddedServer() as server:
        exchange = found(server, partitions=3)
        for event in stamped(story):
            partition = partition_of(event.get("class") or event["symbol"][:-15], 3)
            key = exchange.keys(partition)("input")
            exchange.server.call("xadd", key, {"json": json.dumps(event)})
        drain(exchange)
        export(exchange, tmp_path)
    assert shares(tmp_path) == SHARES
    assert rows(tmp_path / "notices.csv") == rows(tmp_path / "rejects.csv") == []


def test_mail_that_is_carried_again_counts_once(tmp_path, monkeypatch):
    assert partition_of("SPXW", 3) != partition_of("SPX", 3)
    with EmbeddedServer() as server:
        exchange = found(server, partitions=3)
        intake.send(exchange, parsed([*trade("SPXW", 30), figure("SPX", 100, ts=START)]))
        run, cut_short = exchange.server.run, set()

        def fail_to_trim_once(script, keys, *args):
            if script is scripts.ARCHIVED and (args[1], *keys) not in cut_short:
                return cut_short.add((args[1], *keys))
            return run(script, keys, *args)

        monkeypatch.setattr(exchange.server, "run", fail_to_trim_once)
        drain(exchange)
        courier.deliver(exchange, 0)
        export(exchange, tmp_path)
    assert cut_short
    assert shares(tmp_path) == {"SPX": 0.3}
