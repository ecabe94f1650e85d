"""Vendors' files that have the columns of quotes, and would give a wrong NBBO if read so."""

from onparity.readers.rows.sheet import Sheet
from onparity_core.values.errors import InputError


def refuse_look_alike(sheet: Sheet) -> None:
    check = {"taq": _taq_fault, "databento": _databento_fault}.get(sheet.layout.name)
    if check and (fault := check(sheet)):
        raise InputError(f"{sheet.name} {fault}")


def _taq_fault(sheet: Sheet) -> str:
    header = sheet.table.header
    unread = {header[place] for place in sheet.spare_columns().values()}
    if unread & {"bestbid", "bestbidprice", "bestbidex", "bestbidexchange"}:
        return (
            "is Daily TAQ's NBBO file, which has an exchange's quote only when it moves the NBBO: "
            "use the quotes file (BBO, or cqm on WRDS)"
        )
    return ""


def _databento_fault(sheet: Sheet) -> str:
    table = sheet.table
    if "action" in table.header and _only(table.sample([table.header.index("action")]), "T"):
        return (
            "is Databento's TBBO or TCBBO, which shows a quote only at a trade: "
            "use MBP-1, CMBP-1, BBO or CBBO"
        )
    if "symbol" not in table.header or _only(sheet.sample("symbol"), ""):
        return (
            "is a Databento file with no symbols, and an instrument_id names no series: "
            "ask for it with map_symbols, or use the DBN file with its symbol mappings"
        )
    return ""


def _only(cells: list[str], value: str) -> bool:
    return set(cells) == {value}
