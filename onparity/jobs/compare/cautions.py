"""What a reader must be told, lest a comparison seem to answer a question that it does not."""

from collections.abc import Sequence

from onparity.reports.compared import Compared, Scenario
from onparity_core.rules.settings_warnings import settings_warnings


def about_settings(scenarios: Sequence[Scenario]) -> list[str]:
    cautions = [line for each in scenarios for line in settings_warnings(each.settings)]
    if scenarios[0].setting == "guarantee":
        cautions.append(
            "guarantee is autox_size, the contracts of an order that execute automatically; "
            "for the specialist's percentage, vary entitlement"
        )
    return list(dict.fromkeys(cautions))


def about_outcomes(compared: Sequence[Compared]) -> list[str]:
    """Names each program under which the swept setting made no difference."""
    by_program: dict[str, list[Compared]] = {}
    for each in compared:
        by_program.setdefault(each.scenario.program, []).append(each)
    return [
        f"varying {first.scenario.setting} changed no figure under {program} with this input"
        for program, (first, *others) in by_program.items()
        if any(each.scenario.value != first.scenario.value for each in others)
        and all(each.outcomes == first.outcomes for each in others)
    ]
