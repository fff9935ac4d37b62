"""Every cap that the plant states, held against its simulated figure."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tbsmip.evaluation.limit_figures import LimitMeasures, figure_in_words, limit_measures
from tbsmip.evaluation.overloads import broken_cap_sentences
from tbsmip.network.caps import Cap, caps_of
from tbsmip.network.network import Network
from tbsmip.simulation.at_peak import peak_figures, run_at_peak
from tbsmip.simulation.experiment import Experiment
from tbsmip.simulation.results.simulated_measures import as_measures
from tbsmip.simulation.results.simulation_result import Peak
from tbsmip.simulation.run_length.instability import Overload
from tbsmip.simulation.runs.fleet_inputs import has_stated_interval
from tbsmip.simulation.runs.wording import fleet_with_rule, fleet_with_size, more_vehicles
from tbsmip.text import listing, percent, quote_some
from tbsmip.wip.capped_figures import CappedFigures

_IN_DOUBT = "though not beyond doubt; more replications or loads would tell"
_MOST_NAMED = 3
# A constant time is measured as the difference of two large readings of the clock, and may be off by this share.
_ROUNDING_OF_CLOCK = 1e-7


@dataclass(frozen=True)
class Breaches:
    """A limit gives a reason if the whole interval is over it, and a warning if only the mean is.

    Attributes:
        fleets: The fleets that are overloaded, or whose own limits are among those.
    """

    reasons: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    fleets: frozenset[int] = frozenset()


class _Held(NamedTuple):
    """A cap, and how the simulation stands against it."""

    cap: Cap
    limit: LimitMeasures

    @property
    def is_surely_broken(self) -> bool:
        """Whether the whole interval is over the cap. Where there is no interval, the mean decides."""
        if self.limit.value is None:
            return False
        lower_end = self.limit.value - (self.limit.half_width or 0.0)
        return lower_end > self.cap.value


class LimitTest:
    """The plant's limits in one experiment.

    If the plant is stable and some fleet has a peak or a reserve, building this runs a second experiment under those.

    Attributes:
        peak: The figures of that experiment over all fleets, or None.
        trips: The trips that it played.
        seconds: The time that it took.
    """

    def __init__(self, experiment: Experiment) -> None:
        self._normal = experiment
        self._scenario = experiment.scenario
        self._network = experiment.scenario.network
        self._stressed: Experiment | None = None
        self.peak: Peak | None = None
        self.trips = 0
        self.seconds = 0.0

        is_stressed = any(fleet.limits.is_stressed for fleet in self._network.fleets)
        if is_stressed and not experiment.unstable and not self._without_vehicles():
            self._stressed = run_at_peak(experiment)
            self.peak = peak_figures(self._stressed)
            self.trips = self._stressed.trips
            self.seconds = self._stressed.seconds

    def limits(self) -> tuple[LimitMeasures, ...]:
        """Each of `caps_of` the network, with its figure by the replications so far."""
        return self._measured(caps_of(self._network))

    def breaches(self) -> Breaches:
        """The limits that are broken, by the replications so far."""
        if self._normal.unstable:
            return _as_breaches(self._normal.overloads)
        caps = (*caps_of(self._network), *_interval_caps(self._network))
        held = [_Held(*each) for each in zip(caps, self._measured(caps), strict=True)]
        broken = [each for each in held if not each.limit.kept and each.limit.value is not None]
        of_shop = self._of_shop([each for each in broken if each.cap.owner != "fleet"])
        of_fleets = self._of_fleets([each for each in broken if each.cap.owner == "fleet"])
        return Breaches(
            reasons=(*of_fleets.reasons, *of_shop.reasons),
            warnings=(*of_fleets.warnings, *of_shop.warnings),
            fleets=of_fleets.fleets,
        )

    def caveats(self) -> Iterator[str]:
        """A warning if some part type is too rare for its lead time to have been seen."""
        unseen = [limit.name for limit in self.limits() if limit.owner == "part" and limit.value is None]
        if unseen and not self._normal.unstable:
            names = quote_some(unseen)
            yield f"no load of part {names} was finished, so its max_lead_time is not checked; use more loads"

    def _measured(self, caps: Sequence[Cap]) -> tuple[LimitMeasures, ...]:
        """Each figure is a mean or the sum of two, so the same reading of the half-widths gives its half-width."""
        if not caps:
            return ()
        normal = self._normal.figures()
        at_peak = self._stressed.figures() if self._stressed else normal.without_values()
        capped = CappedFigures(caps)
        (values,) = capped.figures(as_measures(self._scenario, normal.values, at_peak.values))
        (half_widths,) = capped.figures(as_measures(self._scenario, normal.half_widths, at_peak.half_widths))
        is_on_cap = np.isclose(values, capped.values, rtol=_ROUNDING_OF_CLOCK, atol=0)
        return limit_measures(caps, np.where(is_on_cap, capped.values, values), half_widths)

    def _of_shop(self, broken: list[_Held]) -> Breaches:
        """The sentences on the WIP, the lead times and the stations."""
        time_unit = self._network.time_unit
        sure = [each.limit for each in broken if each.is_surely_broken]
        reasons = tuple(broken_cap_sentences(sure, time_unit))
        doubtful = [each.limit.label for each in broken if not each.is_surely_broken]
        if not doubtful:
            return Breaches(reasons)
        return Breaches(reasons, (f"the mean is over the {listing(doubtful, _MOST_NAMED, ', the ')}, {_IN_DOUBT}",))

    def _of_fleets(self, broken: list[_Held]) -> Breaches:
        """The sentences on the fleets. An overload at the peak stands for every cap that it breaks."""
        overloads = self._without_vehicles() or self._overloads_at_peak()
        if overloads:
            return _as_breaches(overloads)
        reasons = []
        warnings = []
        for held in broken:
            finding = f"{self._in_words(held.cap.index)} {self._fault(held)}"
            if held.is_surely_broken:
                reasons.append(f"{finding}; {more_vehicles(self._scenario, held.cap.index, held.cap.key)}")
            else:
                warnings.append(f"{finding}, {_IN_DOUBT}")
        at_fault = frozenset(held.cap.index for held in broken)
        return Breaches(tuple(reasons), tuple(warnings), at_fault)

    def _without_vehicles(self) -> tuple[Overload, ...]:
        """Each fleet that is no larger than its reserve."""
        overloads = []
        for index, fleet in enumerate(self._network.fleets):
            reserve = fleet.limits.reserve
            if self._scenario.plan.fleets[index] <= reserve:
                subject = fleet_with_size(self._scenario, index)
                reason = f"{subject} has none left beside its reserve of {reserve}; it needs more vehicles"
                overloads.append(Overload(reason, index))
        return tuple(overloads)

    def _overloads_at_peak(self) -> tuple[Overload, ...]:
        if self._stressed is None:
            return ()
        conditions = [condition for fleet in self._network.fleets for condition in fleet.limits.conditions]
        when = " and ".join(dict.fromkeys(conditions))
        return tuple(Overload(f"{when}, {reason}", fleet) for reason, fleet in self._stressed.overloads)

    def _in_words(self, fleet: int) -> str:
        """The fleet, its rule, and the conditions under which its limits must hold."""
        pool = self._network.fleets[fleet]
        words = fleet_with_rule(fleet_with_size(self._scenario, fleet), pool)
        if not pool.limits.is_stressed:
            return words
        when = " and ".join(pool.limits.conditions)
        return f"{when}, {words}"

    def _fault(self, held: _Held) -> str:
        """What a fleet does that breaks this cap."""
        cap = held.cap
        time_unit = self._network.time_unit
        value = figure_in_words(cap.key, held.limit.value, time_unit)
        over = f"over its {cap.key} of {figure_in_words(cap.key, cap.value, time_unit)}"
        if cap.key == "max_wait":
            return f"keeps a load waiting for {value}, {over}"
        if not has_stated_interval(self._network.fleets[cap.index]):
            return f"is {value} busy, {over}"
        needs = f"needs {percent(held.limit.value)} of the time that its interval allows for a tour"
        return f"{needs}, {over}" if cap.value < 1 else f"{needs}, and so falls behind"


def _interval_caps(network: Network) -> Iterator[Cap]:
    """Trains must keep their interval, which is a `max_utilization` of 1 where the plant states no lower one."""
    for index, fleet in enumerate(network.fleets):
        if has_stated_interval(fleet) and fleet.limits.max_utilization == 1:
            yield Cap("max_utilization", "fleet", index, fleet.name, 1.0)


def _as_breaches(overloads: Sequence[Overload]) -> Breaches:
    reasons = tuple(overload.reason for overload in overloads)
    fleets = frozenset(overload.fleet for overload in overloads if overload.fleet is not None)
    return Breaches(reasons, fleets=fleets)
