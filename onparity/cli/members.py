"""`onparity members`"""

import json
from pathlib import Path
from typing import Annotated, Any, Literal

from msgspec.structs import asdict, replace
from typer import Argument, Option

from onparity.cli.options import AsJson
from onparity_core.membership import logins
from onparity_core.membership.file import changing, read_logins
from onparity_core.membership.logins import RIGHTS, Login
from onparity_core.protocol.declaring import Right
from onparity_core.values.errors import InputError, near, shown


def _limit(help: str, default: int) -> Any:
    return Option(min=1, max=10**9, metavar="N", help=f"{help}  [default: {default}]")


def members(
    action: Annotated[
        Literal["add", "list", "remove", "rotate"],
        Argument(metavar="ACTION", help="One of add, list, remove, rotate."),
    ],
    name: Annotated[str, Argument(metavar="NAME", help="The login.", show_default=False)] = "",
    file: Annotated[
        Path, Option("--file", metavar="FILE", envvar="ONPARITY_MEMBERS", help="The members file.")
    ] = Path("members.toml"),
    may: Annotated[
        str | None, Option(metavar="RIGHTS", help=f"With commas between: {', '.join(RIGHTS)}.")
    ] = None,
    firm: Annotated[
        str | None, Option(metavar="MEMBER", help="The member that it acts for.  [default: NAME]")
    ] = None,
    rate: Annotated[int | None, _limit("Events a second.", logins.EVENTS_A_SECOND)] = None,
    requests: Annotated[
        int | None, _limit("Reads a second, and as many posts.", logins.REQUESTS_A_SECOND)
    ] = None,
    streams: Annotated[int | None, _limit("Open at once.", logins.STREAMS)] = None,
    as_json: AsJson = False,
    pull_quotes: Annotated[
        bool, Option("--pull-quotes", help="Cancel the member's quotes when it is removed.")
    ] = False,
) -> None:
    """Add, list or remove members' logins, or rotate one's token.

    add and rotate print the new token. The file keeps only its hash, so it is shown this once.
    """
    if action != "add" and any((may, firm, rate, requests, streams, pull_quotes)):
        raise InputError(
            "--may, --firm, --rate, --requests, --streams and --pull-quotes are for add"
        )
    if (action == "list") == bool(name):
        raise InputError(f"{action} takes {'no' if name else 'a'} NAME")
    if action == "list":
        _list(read_logins(file), as_json)
        return
    token = logins.new_token()
    with changing(file, create=action == "add") as found:
        if action == "add":
            who = _name(name), _name(name if firm is None else firm), _rights(may or "")
            limits = {"rate": rate, "requests": requests, "streams": streams}
            given = {limit: value for limit, value in limits.items() if value}
            login = Login(*who, logins.hash_of(token), pull_quotes=pull_quotes)
            if pull_quotes and not login.has("quotes"):
                raise InputError("--pull-quotes is for a login that may send quotes")
            found.append(replace(login, **given))
        elif action == "rotate":
            place = _place(found, name)
            found[place] = replace(found[place], token_sha256=logins.hash_of(token))
        else:
            del found[_place(found, name)]
    if action != "remove":
        print(token)


def _name(text: str) -> str:
    if not logins.is_name(text):
        raise InputError(f"{shown(text)} will not do: a name is {logins.NAME_RULE}")
    return text


def _rights(text: str) -> tuple[Right, ...]:
    words = {word.strip() for word in text.split(",")}
    if not words <= set(RIGHTS):
        raise InputError(f"--may takes one or more of {', '.join(RIGHTS)}, not {shown(text)}")
    return tuple(right for right in RIGHTS if right in words)


def _place(found: list[Login], name: str) -> int:
    for place, login in enumerate(found):
        if login.name == name:
            return place
    guess = near(name, (login.name for login in found))
    hint = f"; did you mean {guess}?" if guess else ""
    raise InputError(f"there is no login {shown(name)}{hint}")


def _list(found: list[Login], as_json: bool) -> None:
    columns = [name for name in Login.__struct_fields__ if name != "token_sha256"]
    rows = [{name: asdict(login)[name] for name in columns} for login in found]
    if as_json:
        for row in rows:
            print(json.dumps(row))
        return
    for row in rows:
        row |= {"may": ",".join(row["may"]), "pull_quotes": "yes" if row["pull_quotes"] else "no"}
    table = [columns, *([*map(str, row.values())] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*table)]
    for line in table:
        print("  ".join(map(str.ljust, line, widths)).rstrip())
