"""A model while it is being drawn. Times are seconds after `OPENS`, and places are numbers."""

from collections import defaultdict
from dataclasses import dataclass, field

MINUTE = 60
HOUR = 60 * MINUTE
DAY = 24 * HOUR


@dataclass(eq=False)
class Shipment:
    """`row` is its row of `shipments`. `visits` include the alternatives that are not planted.

    It is on board between the positions `boards` and `alights` of its tour. With no pickup it
    boards at -1, and with no delivery it alights after the last visit. A new shipment is absent
    from the earlier plan of a re-plan.
    """

    row: dict = field(default_factory=dict)
    visits: list = field(default_factory=list)
    boards: int = -1
    alights: int = -1
    is_new: bool = False

    @property
    def key(self):
        return {"shipment_id": self.row["shipment_id"]}

    @property
    def is_pair(self):
        return len({visit.kind for visit in self.visits}) == 2


@dataclass(eq=False)
class Visit:
    shipment: Shipment
    kind: str
    place: int | None = None
    exit: int | None = None
    duration_s: int = 0
    tags: tuple = ()
    has_stairs: bool = False
    cost: float | None = None
    start: int = 0

    @property
    def origin(self):
        """Where the next leg begins."""
        return self.place if self.exit is None else self.exit

    @property
    def key(self):
        alternatives = [visit for visit in self.shipment.visits if visit.kind == self.kind]
        return self.shipment.key | {"kind": self.kind, "alternative": alternatives.index(self)}


@dataclass(eq=False)
class Tour:
    """A vehicle and its planted route. A start or end place of None is an open end.

    `row` is its row of `vehicles`, and `rows` are its rows of other tables, without its id.
    """

    start_place: int | None
    end_place: int | None
    visits: list = field(default_factory=list)
    row: dict = field(default_factory=dict)
    rows: dict = field(default_factory=lambda: defaultdict(list))
    vehicle_id: str = ""
    stairs_s: int = 0
    start: int = 0
    end: int = 0
    breaks: list = field(default_factory=list)

    @property
    def shipments(self):
        return list(dict.fromkeys(visit.shipment for visit in self.visits))

    @property
    def pairs(self):
        """The pickup and the delivery of each shipment that has both."""
        return [
            (self.visits[s.boards], self.visits[s.alights]) for s in self.shipments if s.is_pair
        ]

    @property
    def legs(self):
        """The origin and the destination of each leg."""
        origins = [self.start_place, *(visit.origin for visit in self.visits)]
        destinations = [*(visit.place for visit in self.visits), self.end_place]
        return list(zip(origins, destinations, strict=True))

    def stay_s(self, visit):
        return visit.duration_s + (self.stairs_s if visit.has_stairs else 0)


class Draft:
    """`tours` are driven and `spares` stay idle. `vehicles` holds both, in the model's order."""

    def __init__(self, rng, recipe):
        self.rng = rng
        self.recipe = recipe
        self.points = []
        self.tours = []
        self.spares = []
        self.vehicles = []
        self.shipments = []
        self.chains = []
        self.rows = defaultdict(list)
        self.travel = None
        self.horizon = None
        self.now = None

    @property
    def visits(self):
        """The planted ones."""
        return [visit for tour in self.tours for visit in tour.visits]

    def uses(self, rule):
        return rule in self.recipe.rules

    def some(self, rule, items, most=0.6):
        """The items that get a rule: none if it is not used, else a random share, at least one."""
        if not (self.uses(rule) and items):
            return []
        return self.rng.sample(items, max(1, round(len(items) * self.rng.uniform(most / 3, most))))

    def add_place(self, point):
        self.points.append(tuple(point))
        return len(self.points) - 1

    def add_place_near(self, place, deviation):
        return self.add_place(self.rng.gauss(x, deviation) for x in self.points[place])

    def minutes(self, low, high):
        return MINUTE * self.rng.randint(low, high)

    def price(self, low, high):
        return round(self.rng.uniform(low, high), 2)

    def slack(self):
        return self.rng.randint(0, self.recipe.slack_s)

    def around(self, time):
        return {"earliest": max(0, time - self.slack()), "latest": time + self.slack()}

    def limits(self, needs, slack):
        """A limit for each tour's need, with `slack()` to spare. A uniform fleet shares one."""
        if self.recipe.is_fleet_uniform:
            return dict.fromkeys(needs, max(needs.values()) + slack())
        return {tour: need + slack() for tour, need in needs.items()}

    def equipped(self, rule):
        """The tours whose vehicles get a rule: all of a uniform fleet, else most."""
        if self.uses(rule) and self.recipe.is_fleet_uniform:
            return self.tours
        return self.some(rule, self.tours, most=1)
