"""A plan that is to be shown beside the advice, before it has run."""

from typing import NamedTuple

from tbsmip.advice.option import Change, OptionKind
from tbsmip.advice.search.sizing import Estimated, Sizer
from tbsmip.advice.search.task import on_fleets
from tbsmip.advice.search.trials import Entry
from tbsmip.network.plan import Plan

# An alternative gets this share of the evaluations that the advice gets in one search.
EFFORT = 0.3
# Dropping the margin, or changing sizes for a larger fleet, is shown if the model has it cheaper by this share.
NOTICEABLE = 0.003


class Alternative(NamedTuple):
    kind: OptionKind
    entry: Entry
    change: Change = Change()


def unless_it_gains_little(sizer: Sizer, found: Estimated, known: Plan) -> Plan:
    """The plan that was found, or a known plan's sizes on its fleets if those do almost as well."""
    (same_sizes,) = sizer.estimate([on_fleets(known, found.plan.fleets)])
    if not same_sizes.violation and same_sizes.cost <= found.cost + NOTICEABLE * abs(found.cost):
        return same_sizes.plan
    return found.plan
