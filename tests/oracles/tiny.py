"""Random models that mix every feature, and are small enough to search exhaustively."""

import random
from collections import defaultdict
from itertools import product

from .rows import to_tables

MINUTE = 60
HORIZON = 240 * MINUTE
CLOSED = 2**31 - 1
PLACES = [f"p{number}" for number in range(5)]
ZONES = ["north", "south"]
TYPES = ["x", "y", "z"]
MOST_VISITS = 6
FEATURES = (
    *("pairs", "pickups", "alternatives", "exits", "visit_costs", "visit_types", "penalties"),
    *("windows", "several_windows", "soft_windows", "vehicle_windows", "open_ends", "ignore"),
    *("allowed_vehicles", "costs_per_vehicle", "ride_limits", "detours", "unloading"),
    *("loads", "visit_loads", "soft_loads", "load_intervals", "load_costs", "distinct_goods"),
    *("duration_limits", "distance_limits", "speeds", "profiles", "closed_legs", "empty_routes"),
    *("breaks", "break_frequencies", "transitions", "incompatibilities", "requirements"),
    *("precedence", "max_active_vehicles", "global_duration"),
)


def tiny_model(seed, features=None, scale=1):
    """The tables of a valid model of 2 to 4 shipments and 1 to 3 vehicles, with matrices.

    It draws on `features`, by default on a random share of `FEATURES`. With a `scale` it has
    that many times the shipments and vehicles, and is no longer tiny.
    """
    rng = random.Random(seed)
    if features is None:
        share = rng.choice([0.2, 0.4, 0.7])
        features = [name for name in FEATURES if rng.random() < share]
    if unknown := set(features) - set(FEATURES):
        raise ValueError(f"unknown features: {sorted(unknown)}")
    return _Draft(rng, set(features), scale).tables()


class _Draft:
    def __init__(self, rng, features, scale):
        self.scale = scale
        self.rng, self.features, self.rows = rng, features, defaultdict(list)
        # The API refuses these combinations.
        if "detours" in features:
            features -= {"speeds", "profiles", "visit_types"}
        if "requirements" in features:
            features -= {"ignore"}
        self.vehicle_ids = [f"v{number}" for number in range(scale * rng.choice([1, 2, 2, 2, 3]))]
        self.profiles = ["car", "bike"] if "profiles" in features else [None]
        self.kinds, self.never_closed = {}, set()

    def uses(self, feature, chance=0.6):
        return feature in self.features and self.rng.random() < chance

    def minutes(self, low, high):
        return MINUTE * self.rng.randint(low, high)

    def price(self, high):
        return float(self.rng.randint(1, high))

    def tables(self):
        for number in range(self.scale * self.rng.randint(2, 4)):
            self.add_shipment(f"s{number}")
        for vehicle_id in self.vehicle_ids:
            self.add_vehicle(vehicle_id)
        self.add_matrices()
        self.add_transition_attributes()
        self.add_type_rules()
        self.add_precedence_rules()
        self.add_global_rules()
        return to_tables(self.rows)

    def windows(self, opens_by):
        opens = self.minutes(0, opens_by)
        first = {"earliest": opens, "latest": opens + self.minutes(0, 60)}
        if self.uses("several_windows"):
            reopens = first["latest"] + self.minutes(5, 30)
            return [first, {"earliest": reopens, "latest": reopens + self.minutes(0, 30)}]
        return [first]

    def soft_window(self):
        early = self.minutes(0, 120)
        sides = [
            {"soft_earliest": early, "cost_per_hour_early": self.price(120)},
            {"soft_latest": early + self.minutes(0, 30), "cost_per_hour_late": self.price(120)},
        ]
        return self.rng.choice([*sides, sides[0] | sides[1]])

    def add_shipment(self, shipment_id):
        rng, row = self.rng, {"shipment_id": shipment_id}
        room = self.scale * MOST_VISITS - sum(map(len, self.kinds.values()))
        kinds = ["pickup"] if self.uses("pickups", 0.4) else ["delivery"]
        needs_pairs = self.features & {"pairs", "ride_limits", "detours", "unloading"}
        if room >= 2 and needs_pairs and rng.random() < 0.6:
            kinds = ["pickup", "delivery"]
            if self.uses("ride_limits"):
                row["max_ride_s"] = self.minutes(15, 60)
            if self.uses("detours", 0.5):
                row["max_detour_s"] = self.minutes(5, 30)
            if self.uses("detours", 0.5):
                row["max_detour_ratio"] = rng.choice([0.5, 1.0, 2.25])
        if room == 0:
            return
        self.kinds[shipment_id] = kinds
        for kind in kinds:
            for alternative in range(1 + self.uses("alternatives", 0.3)):
                self.add_visit({"shipment_id": shipment_id, "kind": kind}, alternative)
        if self.uses("penalties"):
            row["penalty_cost"] = self.price(150)
        if self.uses("allowed_vehicles", 0.4):
            row["allowed_vehicles"] = [rng.choice(self.vehicle_ids)]
        if self.uses("ignore", 0.2):
            row["ignore"] = True
        if self.features & {"incompatibilities", "requirements"}:
            row["shipment_type"] = rng.choice(TYPES)
        if self.features & {"loads", "load_intervals", "load_costs", "distinct_goods"}:
            row["load_kg"] = rng.randint(0, 6)
        if kinds == ["delivery"] and self.uses("soft_loads", 0.9):
            row["load_crates"] = rng.randint(1, 4)
        self.rows["shipments"].append(row)
        for vehicle_id in self.vehicle_ids:
            if self.uses("costs_per_vehicle"):
                pair = {"shipment_id": shipment_id, "vehicle_id": vehicle_id}
                self.rows["costs_per_vehicle"].append(pair | {"cost": self.price(30)})

    def place_tags(self):
        """A stop is one origin and one destination of the matrix, and may lie in a zone."""
        place = self.rng.choice(PLACES)
        leaves = self.rng.choice(PLACES) if self.uses("exits", 0.3) else place
        zones = [zone for zone in ZONES if self.uses("transitions", 0.4)]
        return [f"from_{leaves}", f"to_{place}", *zones]

    def add_visit(self, key, alternative):
        row = key | {"tags": self.place_tags(), "duration_s": self.minutes(0, 10)}
        if self.uses("visit_costs"):
            row["cost"] = self.price(20)
        if self.uses("visit_types"):
            row["visit_types"] = ["stairs"]
        if self.uses("visit_loads", 0.4):
            row["load_kg"] = self.rng.randint(1, 3)
        self.rows["visit_requests"].append(row)
        windows = []
        if self.uses("soft_windows", 0.5):
            windows = [self.soft_window()]
        elif self.uses("windows") or self.uses("several_windows"):
            windows = self.windows(opens_by=60 if key["kind"] == "pickup" else 110)
        self.rows["visit_windows"] += [key | {"alternative": alternative} | w for w in windows]

    def add_vehicle(self, vehicle_id):
        rng, key = self.rng, {"vehicle_id": vehicle_id}
        row = key | {"cost_per_kilometer": self.price(3)}
        for name, high in ("fixed_cost", 40), ("cost_per_hour", 60), ("cost_per_traveled_hour", 30):
            if rng.random() < 0.5:
                row[name] = self.price(high)
        for end, kept in (("start", "from_"), ("end", "to_")):
            tags = [tag for tag in self.place_tags() if tag in ZONES or tag.startswith(kept)]
            row[f"{end}_tags"] = tags[1:] if self.uses("open_ends", 0.5) else tags
        if "profiles" in self.features:
            row["start_tags"].append(rng.choice(self.profiles))
        if self.uses("speeds"):
            row["travel_duration_multiple"] = rng.choice([0.5, 1.25, 1.37])
        if self.uses("unloading", 0.8):
            row["unloading_policy"] = rng.choice(["LAST_IN_FIRST_OUT", "FIRST_IN_FIRST_OUT"])
        if self.uses("visit_types"):
            extra = {"visit_type": "stairs", "duration_s": self.minutes(1, 15)}
            self.rows["extra_visit_durations"].append(key | extra)
        # A vehicle that must drive gets no rule that could forbid its empty route.
        must_drive = self.uses("empty_routes", 0.5)
        if must_drive:
            row["used_if_route_is_empty"] = True
            self.never_closed |= set(product(row["start_tags"], row["end_tags"]))
        elif self.uses("ignore", 0.2):
            row["ignore"] = True
        row |= self.route_limits(must_drive) | self.load_limits()
        self.rows["vehicles"].append(row)
        self.add_vehicle_windows(key, must_drive)
        self.add_breaks(key, must_drive)

    def route_limits(self, must_drive):
        row = {}
        for name in ("route", "travel"):
            if self.uses("duration_limits", 0.5):
                row[f"max_{name}_duration_s"] = HORIZON if must_drive else self.minutes(45, 150)
                if self.rng.random() < 0.5:
                    row[f"quadratic_max_{name}_duration_s"] = self.minutes(0, 40)
                    row[f"cost_per_square_{name}_hour_over"] = self.price(90)
            if self.uses("duration_limits", 0.4):
                row[f"soft_max_{name}_duration_s"] = self.minutes(0, 40)
                row[f"cost_per_{name}_hour_over"] = self.price(90)
        if not must_drive and self.uses("distance_limits"):
            row["max_distance_m"] = 1000 * self.rng.randint(20, 50)
        if self.uses("distance_limits"):
            row["soft_max_distance_m"] = 1000 * self.rng.randint(5, 19)
            row["cost_per_kilometer_over"] = self.price(5)
        return row

    def load_limits(self):
        rng, row = self.rng, {}
        if self.uses("loads", 0.8) or self.uses("visit_loads") or self.uses("distinct_goods"):
            row["max_load_kg"] = rng.randint(5, 10)
        for end in ("start", "end"):
            if self.uses("load_intervals", 0.4):
                row[f"min_{end}_load_kg"] = rng.randint(0, 3)
            if self.uses("load_intervals", 0.4):
                row[f"max_{end}_load_kg"] = rng.randint(3, 5)
        for unit, scale in (("km", 0.25), ("hour", 5)):
            if self.uses("load_costs"):
                row[f"{unit}_load_threshold_kg"] = rng.randint(0, 5)
                for side in ("below", "above"):
                    row[f"cost_per_unit_{unit}_{side}_kg"] = scale * self.price(4)
        if self.uses("soft_loads", 0.8):
            row["soft_max_load_crates"] = rng.randint(1, 4)
            row["cost_per_unit_over_crates"] = self.price(20)
        return row

    def add_vehicle_windows(self, key, must_drive):
        for kind in ("start", "end"):
            if not self.uses("vehicle_windows"):
                continue
            windows = [self.soft_window()]
            if not must_drive and self.rng.random() < 0.6:
                windows = self.windows(opens_by=30)
                if kind == "end":
                    windows = [
                        {name: t + HORIZON * 3 // 8 for name, t in w.items()} for w in windows
                    ]
            self.rows["vehicle_windows"] += [key | {"kind": kind} | window for window in windows]

    def add_breaks(self, key, must_drive):
        if not (self.uses("breaks", 0.8) or self.uses("break_frequencies", 0.8)):
            return
        opens = 0
        for _ in range(self.rng.randint(1, 2)):
            opens += self.minutes(15, 50)
            request = {"earliest": opens, "latest": opens + self.minutes(0, 40)}
            self.rows["break_requests"].append(key | request | {"duration_s": self.minutes(5, 15)})
        if not must_drive and self.uses("break_frequencies", 0.8):
            rule = {"min_break_s": self.minutes(0, 20), "max_interval_s": self.minutes(30, 70)}
            self.rows["break_frequencies"].append(key | rule)

    def add_matrices(self):
        """Asymmetric, and with no regard for the triangle inequality."""
        for profile, a, b in product(self.profiles, PLACES, PLACES):
            ends = f"from_{a}", f"to_{b}"
            seconds, metres = self.minutes(2, 20), 500.0 * self.rng.randint(2, 24)
            if ends not in self.never_closed and self.uses("closed_legs", 0.15):
                seconds = CLOSED
            leg = (0, 0.0) if a == b else (seconds, metres)
            names = "profile", "origin", "destination", "duration_s", "distance_m"
            self.rows["matrices"].append(dict(zip(names, (profile, *ends, *leg), strict=True)))

    def add_transition_attributes(self):
        rng = self.rng
        sides = [product([f"{end}_tag", f"excluded_{end}_tag"], ZONES) for end in ("src", "dst")]
        count = rng.randint(1, 3) * ("transitions" in self.features)
        for rule in map(dict, rng.sample(list(product(*sides)), count)):
            effects = [
                {"cost": self.price(25)},
                {"cost_per_kilometer": self.price(3)},
                {"delay_s": self.minutes(1, 10)},
                {
                    "soft_max_distance_m": 1000 * rng.randint(1, 8),
                    "cost_per_kilometer_under": self.price(2),
                    "cost_per_kilometer_over": self.price(6),
                },
            ]
            for effect in rng.sample(effects, rng.randint(1, 3)):
                rule |= effect
            self.rows["transition_attributes"].append(rule)

    def add_type_rules(self):
        rng = self.rng
        present = sorted({row.get("shipment_type") for row in self.rows["shipments"]})
        if len(present) < 2:
            return
        if "incompatibilities" in self.features:
            modes = ["NOT_PERFORMED_BY_SAME_VEHICLE", "NOT_IN_SAME_VEHICLE_SIMULTANEOUSLY"]
            rule = {"types": rng.sample(present, 2), "mode": rng.choice(modes)}
            self.rows["type_incompatibilities"].append(rule)
        if "requirements" in self.features:
            dependent, *required = rng.sample(present, rng.randint(2, len(present)))
            at_times = [f"IN_SAME_VEHICLE_AT_{event}_TIME" for event in ("PICKUP", "DELIVERY")]
            mode = rng.choice(["PERFORMED_BY_SAME_VEHICLE", *at_times])
            rule = {"dependent_types": [dependent], "required_types": required, "mode": mode}
            self.rows["type_requirements"].append(rule)

    def add_precedence_rules(self):
        for _ in range(self.scale * self.rng.randint(1, 2) * ("precedence" in self.features)):
            rule = {"offset_s": self.minutes(-20, 40)}
            chosen = self.rng.sample(list(self.kinds), 2)
            for side, shipment_id in zip(("first", "second"), chosen, strict=True):
                rule[f"{side}_shipment_id"] = shipment_id
                rule[f"{side}_is_delivery"] = self.rng.choice(self.kinds[shipment_id]) == "delivery"
            self.rows["precedence_rules"].append(rule)

    def add_global_rules(self):
        rules = {"global_start_time": 0, "global_end_time": HORIZON}
        if "max_active_vehicles" in self.features:
            rules["max_active_vehicles"] = max(1, len(self.vehicle_ids) * 2 // 3)
        if "global_duration" in self.features:
            rules["global_duration_cost_per_hour"] = self.price(120)
        self.rows["global_rules"].append(rules)
        if "distinct_goods" in self.features:
            self.rows["load_types"].append({"load_type": "kg", "distinct_goods": True})
