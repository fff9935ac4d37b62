"""One fleet's part in the surrogate: its waits as a curve for each size, and all else as linear functions."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.formulations.expansion import FleetExpansion
from tbsmip.formulations.features import LOAD_PAIRS, LOADS
from tbsmip.solvers.mip.models.grids import Breakpoints, size_grid, smallest_fleet
from tbsmip.solvers.mip.models.linear_function import Curve, LinearFunction, finite_wait_factor
from tbsmip.wip.queueing import wait_factor

# Each fleet size needs a curve of its own, so a wider range is thinned to about this many.
_MOST_FLEET_SIZES = 30


class FleetLinearisation:
    """A fleet about the centre, in the symbols of `FleetTerms`, with 0 marking a value at the centre.

    With r = b0 / a0, the wait W = psi(c, s a) s^2 b becomes

        s^2 r a psi(c, s a) + s0^2 psi0 (b - r a)

    The first term is the `curve` of the size c, and the second is `rest_of_wait`. Their sum has the true value and
    slope at the centre. The wait at the peak is likewise a `peak_curve` plus `rest_of_peak_wait`.

    Args:
        expansion: The fleet's terms and slopes at the centre.
        centre: The centre's features, by part types.
        devices: The centre's number of vehicles.
        breakpoints: Where the curves have their breakpoints.

    Attributes:
        fleet: The fleet.
        devices: As given, but within the sizes that the fleet may have.
        sizes: The sizes that the model holds.
        load: a.
        rest_of_wait: The linear part of W.
    """

    def __init__(self, expansion: FleetExpansion, centre: Floats, devices: int, breakpoints: Breakpoints) -> None:
        self.fleet = fleet = expansion.fleet
        self._expansion = expansion
        self._centre = centre
        self._breakpoints = breakpoints
        fewest = smallest_fleet(fleet)
        self.devices = max(fewest, min(devices, fleet.most))
        self.sizes: list[int] = size_grid(fewest, fleet.most, self.devices, _MOST_FLEET_SIZES).tolist()

        self._moment_per_load = expansion.moment / expansion.load if expansion.load > 0 else 0.0
        self.load = self._over_rates(expansion.load_slope)
        moment = self._over_rates(expansion.moment_slope, fleet.streams.burst)
        self._rest_of_moment = moment - self.load * self._moment_per_load
        self.rest_of_wait = self._rest_of_wait(self.devices, growth=1.0)

    def curve(self, devices: int) -> Curve:
        """The curved part of W with so many vehicles, by the load a. It ends where they would be too busy."""
        return self._curve(devices, self.devices, growth=1.0, most_load=float(self.fleet.most_load(devices)))

    def peak_curve(self, devices: int) -> Curve:
        """The same at the peak and without the reserve, plus the centre's mean approach to a load at that size."""
        limits = self.fleet.limits
        in_service = devices - limits.reserve
        queueing = self._curve(in_service, self.devices - limits.reserve, limits.peak, most_load=np.inf)
        approach, _ = self._approach()
        return Curve(queueing.loads, queueing.costs + self.fleet.slowdown(in_service) * approach)

    def rest_of_peak_wait(self) -> LinearFunction:
        """What the `peak_curve` leaves out of the mean time from a call to the vehicle's arrival."""
        limits = self.fleet.limits
        in_service = self.devices - limits.reserve
        _, change_of_approach = self._approach()
        return self._rest_of_wait(in_service, limits.peak) + change_of_approach * self.fleet.slowdown(in_service)

    def mean_per_trip(self, by_stream: Floats) -> tuple[float, LinearFunction]:
        """Linearise s m, with m = by_stream @ x / T, as s m0 + s0 (m - m0). Return m0 and the second term."""
        at_centre, change = self._per_trip(self._over_rates(by_stream))
        return at_centre, change * self.fleet.slowdown(self.devices)

    def _approach(self) -> tuple[float, LinearFunction]:
        """A load's mean approach, which is the empty trip to it plus its lag behind the other loads of its lot."""
        in_service = self.devices - self.fleet.limits.reserve
        lag = self.fleet.streams.lag / in_service
        return self._per_trip(self._over_rates(self._expansion.empty_slope, lag))

    def _per_trip(self, summed: LinearFunction) -> tuple[float, LinearFunction]:
        """A sum over all trips divided by T: its value at the centre, and its change by the quotient rule."""
        trips = self._expansion.trips
        at_centre = summed.at(self._centre) / trips
        change = summed - self._over_rates(self.fleet.streams.trips) * at_centre
        return at_centre, change * (1 / trips)

    def _rest_of_wait(self, servers: int, growth: float) -> LinearFunction:
        """s0^2 psi0 (b - r a), with so many vehicles at work and `growth` times the trips."""
        slowdown = self.fleet.slowdown(servers)
        factor = float(finite_wait_factor(servers, growth * slowdown * self._expansion.load))
        return self._rest_of_moment * (growth * slowdown**2 * factor)

    def _curve(self, servers: int, centre_servers: int, growth: float, most_load: float) -> Curve:
        """s^2 r a psi(servers, s a) with `growth` times the trips, by the load a without growth or slowdown."""
        slowdown = self.fleet.slowdown(servers)
        stretch = growth * slowdown
        centre_stretch = growth * self.fleet.slowdown(centre_servers)
        centre_utilization = centre_stretch * self._expansion.load / centre_servers
        most_utilization = min(stretch * most_load / servers, 1.0)
        busy = self._breakpoints.loads(servers, most_utilization, centre_utilization)
        moments = slowdown * self._moment_per_load * busy
        waits = moments * wait_factor(servers, busy)
        return Curve(busy / stretch, waits)

    def _over_rates(self, by_stream: Floats, by_pairs: Floats | None = None) -> LinearFunction:
        """The function by_stream @ x + by_pairs @ (n x - x)."""
        features = self._expansion.features
        function = LinearFunction.of_rates(features, by_stream)
        if by_pairs is not None and features.has_lots:
            function.slopes[LOADS] -= by_pairs
            function.slopes[LOAD_PAIRS] = by_pairs
        return function
