"""Checks that the bill of materials names part types and has no circle, and that each part type is needed."""

import graphlib
from collections.abc import Mapping, Sequence

from tbsmip.errors import quote, suggest
from tbsmip.plant import input_limits
from tbsmip.plant.raw import Findings, components_of, name_in, repeats, table_in
from tbsmip.text import listing

# A longer circle would bury the rest of the message.
_MOST_LINKS_LISTED = 8


def check_bill(entries: Sequence[object]) -> Findings:
    """Check the entries of `parts`. Each path begins with the index of one."""
    parts = [table_in(entry) for entry in entries]
    names = [name_in(part.get("name")) for part in parts]
    index_of = {name: index for index, name in enumerate(names)}

    bill: dict[int, list[int]] = {}
    for user, part in enumerate(parts):
        if "components" in part:
            components = components_of(part)
            yield from _check_names(user, components, index_of)
            bill[user] = [index_of[name] for name in components if name and name in index_of]

    used = {names[component] for components in bill.values() for component in components}
    for index, part in enumerate(parts):
        if "demand" not in part and names[index] not in used and isinstance(entries[index], Mapping):
            otherwise = ', or list this part among the "components" of another' if used else ""
            yield (index, "demand"), f'"demand" is missing; add it{otherwise}'
    yield from _check_levels(bill, names)


def _check_names(user: int, components: list[str], known: Mapping[str, int]) -> Findings:
    for name in components:
        if name and name not in known:
            remedy = suggest(name, known, otherwise="add it to the parts, or remove it here if it is bought in")
            yield (user, "components", name), f"no part {quote(name)}; {remedy}"
    for _, name in repeats(components):
        yield (user, "components", name), "it is listed twice; keep one, with the sum of the quantities"


def _check_levels(bill: Mapping[int, list[int]], names: Sequence[str]) -> Findings:
    """`bill` has the components of each part type that has any, all by their indices."""
    try:
        components_first = list(graphlib.TopologicalSorter(bill).static_order())
    except graphlib.CycleError as error:
        circle = error.args[1][::-1]
        links = listing([quote(names[index]) for index in circle], _MOST_LINKS_LISTED, " > ")
        path = circle[0], "components", names[circle[1]]
        yield path, f"the part contains itself, by {links}; remove one of these components"
        return

    most = input_limits.MAX_BILL_DEPTH
    levels_below: dict[int, int] = {}
    for part in components_first:
        levels_below[part] = max((levels_below[component] + 1 for component in bill.get(part, ())), default=0)
        if levels_below[part] > most:
            yield (part, "components"), input_limits.over_limit("levels of components below it", most)
            return
