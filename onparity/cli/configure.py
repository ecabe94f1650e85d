"""`onparity configure`"""

from onparity.cli.options import RedisFlags, SettingsFlags
from onparity_core.values.errors import InputError


def configure(where: RedisFlags, flags: SettingsFlags) -> None:
    """Change a running exchange's settings, from this point of its input on.

    The book, the wheel and the reviews so far are kept. The new settings replace the old ones
    whole, so give the complete file.
    """
    from onparity.jobs.configure import change_settings

    new = flags.if_given()
    if new is None:
        raise InputError("give the new settings with --config FILE")
    changes = change_settings(where.connect().join(), new)
    print("\n".join(changes) or "Nothing differs.")
