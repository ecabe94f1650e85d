"""With a members file, nothing is done under a name that is no member's."""

import subprocess

import pytest

from onparity.cli.members import members
from onparity.jobs.configure import change_settings
from onparity.live.child import free_port
from onparity.live.member_names import FedNames, check_at_start
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.events import Reject
from onparity_core.protocol.packing.objects import pack, unpack
from onparity_core.streams import intake
from onparity_core.streams.connection import Server
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.member_record import MemberRecord
from onparity_core.values.errors import InputError
from tests.commands import onparity, started, write_events
from tests.faults.in_thread import drain, found
from tests.gateway.test_logins import Floor, order, quote, series
from tests.gateway.venue import gateway_on
from tests.stories import parsed

XYZ = series("XYZ")
MISSPELT = {
    "members: 'ALPAH'": {"members": {"ALPAH": {"max_order_qty": 5}}},
    "specialist: 'ALPAH'": {"defaults": {"specialist": "ALPAH"}},
    "classes.XYZ.specialist: 'ALPAH'": {"classes": {"XYZ": {"specialist": "ALPAH"}}},
}


def naming(name):
    """An official's events, one for each way to name a member."""
    own = {"member": name, "by": ["chair"]}
    return [
        {"type": "kill"} | own,
        {"type": "lift_kill"} | own,
        {"type": "mass_cancel", "member": name},
        {"type": "sign_on", "class": "XYZ", "member": name},
        {"type": "sign_off", "class": "XYZ", "member": name},
        {"type": "resolve", "symbol": XYZ, "order": "1", "action": "cancel"} | own,
        {"type": "committee", "class": "XYZ", "action": "reallocate", "specialist": name}
        | {"by": ["chair"]},
        order(XYZ, "1", "buy", 1, 1, directed_to=name),
    ]


@pytest.fixture
def file(tmp_path):
    floor = Floor(tmp_path)
    floor.add("ALPHA", "orders")
    floor.add("chair", "official", "orders")
    return floor.file


@pytest.fixture
def floor(server, file):
    found(server, partitions=2)
    with gateway_on(server, file.parent) as floor:
        floor.context.logins.follow()
        yield floor


def test_an_unknown_name_is_refused_wherever_it_stands_and_a_known_one_is_not(floor):
    for name, ending in (("alpha", "; did you mean ALPHA?"), ("ZULU", "of this exchange")):
        rejected = floor.post("chair", *naming(name), status=400).json()["rejected"]
        assert [each["detail"].endswith(ending) for each in rejected] == [True] * 8
    for name in ("ALPHA", "SPEC", "ROT4"):
        assert floor.post("chair", *naming(name)).json() == {"accepted": 8, "rejected": []}


def test_a_member_is_offered_no_name(floor):
    floor.add("DESK", "quotes", firm="BETA")
    for name in ("BETTA", "DESK"):
        answer = floor.post("ALPHA", naming(name)[-1], status=400).text
        assert f"directed_to '{name}' is no member" in answer
        assert "BETA" not in answer + floor.get("ALPHA", "/rejects").text
    floor.post("ALPHA", naming("BETA")[-1])


@pytest.mark.slow
def test_a_member_stays_known_without_a_login_even_to_another_gateway(floor, server):
    members("remove", "ALPHA", floor.file)
    with gateway_on(server, floor.folder) as other:
        assert other.post("chair", *naming("ALPHA")).json()["rejected"] == []


@pytest.mark.slow
def test_what_stands_in_an_unknown_name_can_be_undone_and_no_more(floor):
    earlier = [naming("KILLED")[0], naming("SIGNED")[3], quote(XYZ, 1, 2, member="QUOTED")]
    intake.send(floor.exchange, parsed([*earlier, order(XYZ, "1", "buy", 1, 1, member="BID")]))
    drain(floor.exchange)
    undoing = {"KILLED": {2}, "SIGNED": {5}, "QUOTED": {1, 3, 6}, "BID": {1, 3, 6}}
    for name, taken in undoing.items():
        rejected = floor.post("chair", *naming(name)).json()["rejected"]
        assert set(range(1, 9)) - {each["seq"] for each in rejected} == taken
    fed = FedNames(floor.exchange, floor.exchange.settings()).checked(
        pack(parsed(naming("KILLED")))
    )
    assert [each.seq for each in unpack(fed) if not isinstance(each, Reject)] == [2]


def test_a_feed_is_held_to_the_names_while_a_members_file_is_in_use(floor):
    settings = floor.exchange.settings()
    rows = [order(XYZ, "2", "buy", 1, 1, member="BETA"), quote(XYZ, 1, 2, member="BETA")]
    others = [quote(XYZ, 1, 2, "CBOE", member="BETA"), order(XYZ, "3", "buy", 1, 1)]
    names = FedNames(floor.exchange, settings)
    for event in (*naming("BETA"), *rows):
        [reject, *rest] = unpack(names.checked(pack(parsed([event, *others]))))
        assert "'BETA' is no member" in reject.detail
        assert rest == unpack(pack(parsed([event, *others])))[1:]
    floor.add("BETA", "orders")
    floor.context.logins.follow()
    names.checked(pack(parsed([*naming("BETA"), *rows])))
    assert names.refused == 10
    MemberRecord(floor.exchange).end_use()
    batch = pack(parsed(naming("ZULU")))
    assert FedNames(floor.exchange, settings).checked(batch) is batch


@pytest.mark.parametrize("where", MISSPELT)
def test_settings_are_refused_unless_they_are_on_record_already(server, file, caplog, where):
    exchange, wrong = Exchange(Server(server.url)).open(), load_settings(MISSPELT[where])
    with pytest.raises(InputError, match=f"{where} is no member.*did you mean ALPHA"):
        check_at_start(exchange, wrong, file)
    exchange.agree_on(wrong)
    check_at_start(exchange, wrong, file)
    assert where in caplog.text
    assert change_settings(exchange, load_settings(MISSPELT[where] | {"seed": 2}))
    right = load_settings({"defaults": {"specialist": "ALPHA"}, "members": {"ROT1": {}}})
    assert change_settings(exchange, right)
    with pytest.raises(InputError, match=where):
        change_settings(exchange, wrong)
    assert exchange.settings() == right


@pytest.mark.slow
def test_the_commands_refuse_a_misspelt_name(server, file, tmp_path):
    config = tmp_path / "settings.toml"
    config.write_text("[members.ALPAH]\nmax_order_qty = 5\n")
    where, wrong = ("--redis", server.url), ("--config", config)
    for command in (["up"], ["serve", "gateway"], ["serve", "fix"]):
        done = onparity(*command, *where, *wrong, "--members", file, status=2)
        assert "did you mean ALPHA?" in done.stderr
    found(server, load_settings(config))
    how = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with started("up", *where, *wrong, "--members", file, "--port", free_port(), **how) as up:
        assert "did you mean ALPHA?" in up.stderr.readline()
        assert up.stdout.readline().startswith("Redis")
        config.write_text('[defaults]\nspecialist = "alpha"\n')
        assert "did you mean ALPHA?" in onparity("configure", *where, *wrong, status=2).stderr
        kills = [naming(name)[0] | {"ts": "2026-01-05T15:00:00Z"} for name in ("ALPHA", "ALPAH")]
        fed = onparity("feed", write_events(tmp_path / "kills.jsonl", kills), *where, status=2)
        assert "did you mean ALPHA?" in fed.stderr
