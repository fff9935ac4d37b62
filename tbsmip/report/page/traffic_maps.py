"""What the page draws on the floor: the trips of each fleet that answers calls, and each tour."""

import math

import numpy as np

from tbsmip.advice.decision import Decision
from tbsmip.advice.empty_trips import loaded_trips
from tbsmip.evaluation.fleet_figures import TourMeasures
from tbsmip.evaluation.plan_figures import Evaluation
from tbsmip.plant.floor import Floor
from tbsmip.plant.plant import Plant
from tbsmip.report.page.floor_map import FloorMap, Traffic, floor_map

# A stretch on which the trains are empty is drawn as if they were this full, as a way without traffic is left out.
_LEAST_FILL_DRAWN = 1e-3
# The sketch of a tour is an ellipse that is this many times as wide as it is deep.
_SKETCH_WIDTH = 1.6


def trip_map(decision: Decision, figures: Evaluation) -> FloorMap | None:
    """The loaded and the empty trips of each fleet that answers calls. None unless the plant has a floor."""
    floor = decision.plant.floor
    if floor is None or not decision.empty_trips_by_fleet:
        return None
    charts = []
    for fleet, empty_trips in zip(figures.fleets, decision.empty_trips_by_fleet, strict=True):
        if fleet.dispatch != "tour":
            of_fleet = f" of {fleet.name}" if len(figures.fleets) > 1 else ""
            charts.append(Traffic(f"Loaded trips{of_fleet}", "loaded", loaded_trips(figures, fleet)))
            charts.append(Traffic(f"Empty trips{of_fleet}", "empty", empty_trips))
    return floor_map(floor, [station.name for station in figures.stations], charts)


def tour_map(plant: Plant, tour: TourMeasures) -> FloorMap | None:
    """A tour's stretches, each as wide as the trains are full on it. Without a floor it is a sketch, on an ellipse."""
    names = [station.name for station in plant.stations]
    stops = [names.index(stop.station) for stop in tour.stops]
    fills = np.zeros((len(names), len(names)))
    fills[stops, np.roll(stops, -1)] = [max(stop.fill, _LEAST_FILL_DRAWN) for stop in tour.stops]
    if plant.floor and (
        on_floor := floor_map(plant.floor, names, [Traffic("The tour on the floor", "tour", fills, stops)])
    ):
        return on_floor
    return floor_map(_ellipse(tour), names, [Traffic("A sketch of the tour", "tour", fills, stops)])


def _ellipse(tour: TourMeasures) -> Floor:
    """A floor with the stops evenly spaced, clockwise from the left."""
    points = {}
    for number, stop in enumerate(tour.stops):
        angle = 2 * math.pi * number / len(tour.stops)
        points[stop.station] = -_SKETCH_WIDTH * math.cos(angle), math.sin(angle)
    own_points = {name: (name,) for name in points}
    return Floor(points, own_points, own_points)
