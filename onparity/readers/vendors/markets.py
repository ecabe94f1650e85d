"""Vendors' numbers for the options exchanges, under OCC's names."""

from functools import lru_cache

from onparity_core.values.symbols import parse_upper

CONSOLIDATED = ("NBBO", "OPRA")
"""Names of the consolidated feed, which is no exchange."""

# Each exchange's Databento publisher id and Polygon id, from those vendors' published lists.
_NUMBERS = {
    "AMEX": (20, 300),
    "BOX": (21, 301),
    "CBOE": (22, 302),
    "EMLD": (23, 303),
    "EDGX": (24, 304),
    "GEM": (25, 307),
    "ISE": (26, 308),
    "MCRY": (27, 309),
    "MIAX": (28, 312),
    "ARCA": (29, 313),
    "OPRA": (30, 314),
    "MPRL": (31, 315),
    "NSDQ": (32, 316),
    "NOBO": (33, 319),
    "C2": (34, 322),
    "PHLX": (35, 323),
    "BATS": (36, 325),
    "MEMX": (37, 320),
    "SPHR": (61, 318),
    "MXTO": (108, None),
    "IEX": (109, None),
}
_DATABENTO = {str(databento): name for name, (databento, _) in _NUMBERS.items()}
_POLYGON = {str(polygon): name for name, (_, polygon) in _NUMBERS.items() if polygon}


@lru_cache(maxsize=1024)
def by_publisher_id(cell: str) -> str:
    name = parse_upper(cell).removesuffix(".0")
    return _DATABENTO.get(name, name)


@lru_cache(maxsize=1024)
def by_name(cell: str) -> str:
    """Polygon's numbers are known wherever they stand, since no other vendor's are in the 300s."""
    name = parse_upper(cell)
    return _POLYGON.get(name.removesuffix(".0"), name)
