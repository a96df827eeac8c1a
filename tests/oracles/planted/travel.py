"""The matrices, and all else that decides how long a vehicle takes between two visits."""

import math

import numpy as np
import polars as pl

from routeopt_tables.travel import UNREACHABLE_S

from . import geography

_PROFILES = ("van", "lorry")


def place_id(place):
    return None if place is None else f"p{place}"


class Travel:
    """Arrays are indexed [profile, origin, destination]."""

    def __init__(self, draft):
        recipe = draft.recipe
        self.noise = np.random.default_rng(draft.rng.getrandbits(64))
        self.profiles = _PROFILES if draft.uses("profiles") else (None,)
        straight = geography.distances(draft.points)
        longest = max(
            sum(straight[leg] for leg in tour.legs if None not in leg)
            for tour in draft.tours
            if tour.visits
        )
        metres = straight * (recipe.driving_s * recipe.meters_per_second / longest)
        metres = np.stack([metres * (1 + 0.1 * number) for number in range(len(self.profiles))])
        seconds = metres / recipe.meters_per_second
        if draft.uses("asymmetry"):
            # Each leg has its own factors, which also breaks the triangle inequality.
            detours = self.noise.uniform(0.9, 1.2, metres.shape)
            metres = metres * detours
            seconds = seconds * detours * self.noise.uniform(0.9, 1.1, metres.shape)
        self.distance_m = metres.round()
        self.duration_s = seconds.round().astype(np.int64)
        if draft.uses("closed_legs"):
            self._close_unused_legs(draft.tours)

    def _close_unused_legs(self, tours):
        is_closed = self.noise.random(self.duration_s.shape[1:]) < 0.03
        np.fill_diagonal(is_closed, False)
        for tour in tours:
            rides = [(pickup.origin, delivery.place) for pickup, delivery in tour.pairs]
            for leg in (*tour.legs, *rides, (tour.start_place, tour.end_place)):
                if None not in leg:
                    is_closed[leg] = False
        self.duration_s[:, is_closed] = UNREACHABLE_S

    def _cell(self, matrix, tour, leg):
        return 0 if None in leg else matrix[self.profiles.index(tour.row.get("profile")), *leg]

    def seconds(self, tour, leg):
        multiple = tour.row.get("travel_duration_multiple", 1)
        return math.floor(self._cell(self.duration_s, tour, leg) * multiple + 0.5)

    def metres(self, tour, leg):
        return int(self._cell(self.distance_m, tour, leg))

    def table(self):
        profiles, origins, destinations = np.indices(self.duration_s.shape).reshape(3, -1)
        places = pl.Series([place_id(place) for place in range(self.duration_s.shape[1])])
        return pl.DataFrame(
            {
                "profile": pl.Series(self.profiles, dtype=pl.String).gather(profiles),
                "origin": places.gather(origins),
                "destination": places.gather(destinations),
                "duration_s": self.duration_s.ravel(),
                "distance_m": self.distance_m.ravel(),
            }
        )


def settle_travel(draft):
    rng = draft.rng
    draft.travel = Travel(draft)
    if draft.uses("profiles"):
        for tour in draft.tours:
            tour.row["profile"] = rng.choice(_PROFILES)
    for tour in draft.some("speeds", draft.tours):
        tour.row["travel_duration_multiple"] = rng.choice([0.8, 1.15, 1.37])
    for tour in draft.some("visit_types", draft.tours, most=1):
        tour.stairs_s = draft.minutes(1, 6)
        extra = {"visit_type": "stairs", "duration_s": tour.stairs_s}
        tour.rows["extra_visit_durations"].append(extra)
    if draft.uses("transitions"):
        _add_transition_attributes(draft)


def _add_transition_attributes(draft):
    """A toll zone that takes time to enter, and scattered visits behind gates."""
    centre = draft.points[draft.rng.choice(draft.visits).place]
    for visit in (visit for shipment in draft.shipments for visit in shipment.visits):
        if math.dist(centre, draft.points[visit.place]) < 0.2:
            visit.tags += ("zone",)
        if draft.rng.random() < 0.15:
            visit.tags += ("gate",)
    entering_zone = {"excluded_src_tag": "zone", "dst_tag": "zone"}
    within_zone = {"src_tag": "zone", "dst_tag": "zone"}
    entering_gate = {"excluded_src_tag": "gate", "dst_tag": "gate"}
    leaving_gate = {"src_tag": "gate", "excluded_dst_tag": "gate"}
    by_length = {
        "soft_max_distance_m": 1000 * draft.rng.randint(1, 6),
        "cost_per_kilometer_under": draft.price(0.05, 0.3),
        "cost_per_kilometer_over": draft.price(0.3, 1.5),
    }
    others = [
        within_zone | {"cost_per_kilometer": draft.price(0.1, 1)},
        entering_gate | {"delay_s": draft.minutes(2, 10)},
        leaving_gate | by_length,
    ]
    draft.rows["transition_attributes"] = [
        entering_zone | {"cost": draft.price(2, 15), "delay_s": draft.minutes(2, 10)},
        *draft.rng.sample(others, draft.rng.randint(0, 3)),
    ]


def delay_s(draft, source_tags, target_tags):
    def matches(rule, side, tags):
        if f"{side}_tag" in rule:
            return rule[f"{side}_tag"] in tags
        return rule[f"excluded_{side}_tag"] not in tags

    return sum(
        rule.get("delay_s", 0)
        for rule in draft.rows["transition_attributes"]
        if matches(rule, "src", source_tags) and matches(rule, "dst", target_tags)
    )
