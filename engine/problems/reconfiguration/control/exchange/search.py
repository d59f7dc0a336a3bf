"""The search for the best state under one round's loads."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Mask
from tieline.engine.core.randomness import generator
from tieline.engine.problems.reconfiguration.control.exchange.limits import LimitModel, Offer
from tieline.engine.problems.reconfiguration.control.exchange.losses import LossModel
from tieline.engine.problems.reconfiguration.control.exchange.margins import (
    Margins,
    Pace,
    may_crowd,
)
from tieline.engine.problems.reconfiguration.control.exchange.states import (
    State,
    assess,
    with_margins,
)
from tieline.engine.problems.reconfiguration.control.exchange.tree import Graph, load_currents
from tieline.engine.problems.reconfiguration.plant.choices import Choices
from tieline.engine.problems.reconfiguration.plant.observation import Observation
from tieline.engine.problems.reconfiguration.plant.rules import Rules

# Most of what perturbations can find is found soon after the choices change.
_EARLY_ROUNDS = 25
_EARLY_PERTURBATIONS = 8
_FLOWS_A_DESCENT = 6
# Where limits bind, how often a search sets out from the state of least loss rather than a jolt.
_REPAIR_SHARE = 0.25
_ROUNDS_BETWEEN_PAPER_TREES = 16


@dataclass
class Search:
    """One round's work. Only the best state found outlives it."""

    graph: Graph
    rules: Rules
    seen: Observation
    new_random: Callable[[], np.random.Generator]
    pace: Pace | None = None
    """With none, a state may go right up to the limits."""
    _assessed: dict[bytes, State] = field(default_factory=dict, init=False)
    _currents: dict[bytes, Complexes] = field(default_factory=dict, init=False)

    @cached_property
    def random(self) -> np.random.Generator:
        """Most rounds draw nothing, and making one is slow."""
        return self.new_random()

    def assess(self, closed: Mask) -> State:
        key, choices = closed.tobytes(), self.graph.choices
        if key not in self._assessed:
            state = assess(closed, choices, self.rules, self.seen)
            if self._may_be_crowded(state) and (margins := self._margins(state)):
                state = with_margins(state, margins, choices)
            self._assessed[key] = state
        return self._assessed[key]

    def _may_be_crowded(self, state: State) -> bool:
        if self.pace is None or state.flow is None or state.room_pu is None or state.excess:
            return False
        tree = self.graph.tree(state.closed)
        if self.graph.choices.network.has_shunts:
            current_pu = tree.branch_currents(load_currents(self.seen.demand_kva, state.voltage_pu))
        else:
            current_pu = self.branch_currents(state)
        return may_crowd(self.graph, tree, state.flow, current_pu, state.room_pu)

    def _margins(self, state: State) -> Margins | None:
        """Only a state that breaks no limit keeps any, and only on loads that move."""
        if self.pace is None or state.flow is None or state.excess:
            return None
        return self.pace.margins(self.graph, state.closed, state.flow)

    def currents(self, state: State) -> Complexes:
        return self.graph.bus_currents(self.seen.demand_kva, state.voltage_pu)

    def branch_currents(self, state: State) -> Complexes:
        key = state.closed.tobytes()
        if key not in self._currents:
            self._currents[key] = self.graph.tree(state.closed).branch_currents(
                self.currents(state)
            )
        return self._currents[key]

    def model(self, state: State) -> LossModel:
        return LossModel(self.graph, state.closed, self.currents(state))

    def improve(self, start: State, perturbations: int) -> State:
        """A state at least as good as `start`."""
        model = self.model(start)
        if not model.ties:
            return start
        model.descend(model.all_ties)
        for _ in range(perturbations):
            model.perturb(self.random)
        least_loss = self.assess(model.closed())
        best = min(start, least_loss, key=State.rank)
        if best.is_strained or least_loss.is_strained:
            best = self.descend_within_limits(best)
            elsewhere = least_loss if self.random.random() < _REPAIR_SHARE else self._jolted(best)
            best = min(best, self.descend_within_limits(elsewhere), key=State.rank)
        return best

    def _jolted(self, state: State) -> State:
        model = self.model(state)
        model.jolt(self.random)
        return self.assess(model.closed())

    def descend_within_limits(self, state: State, price_kw: Floats | float = 0.0) -> State:
        """Exchanges that lower the strain, or else loss plus prices, each confirmed."""

        def rank(state: State) -> tuple[float, float, float]:
            return *state.strain, state.loss_kw + np.sum(price_kw * ~state.closed)

        untried: list[list[Offer]] | None = None
        for _ in range(_FLOWS_A_DESCENT if state.flow else 0):
            if untried is None:
                currents, margins = self.currents(state), self._margins(state)
                model = LimitModel(self.graph, state, currents, price_kw, self.rules, margins)
                untried = _bundles(model.offers(self.random))
            if not untried:
                break
            closed = state.closed.copy()
            for offer in untried.pop(0):
                closed[offer.closing], closed[offer.opening] = True, False
            if rank(tried := self.assess(closed)) < rank(state):
                state, untried = tried, None
        return state


def _bundles(offers: list[Offer]) -> list[list[Offer]]:
    """What to try: first as many offers as leave each other's feeders alone, then each alone."""
    together: list[Offer] = []
    for offer in offers:
        if not any(map(offer.meets, together)):
            together.append(offer)
    alone = [[offer] for offer in offers]
    return [together, *alone] if len(together) > 1 else alone


class Explorer:
    """Carries the search from round to round, by remembering the best state it has found."""

    def __init__(self, seed: int, stream: str, later_perturbations: int = 1) -> None:
        self._seed, self._stream, self._later_perturbations = seed, stream, later_perturbations
        self._graph: Graph | None = None
        self._best: Mask | None = None
        self._searches = 0

    def search(
        self, choices: Choices, rules: Rules, seen: Observation, pace: Pace | None = None
    ) -> Search:
        if self._graph is None or self._graph.choices is not choices:
            self._graph, self._searches = Graph(choices), 0
            self._best = None if self._best is None else choices.nearest(self._best)
        random = partial(generator, self._seed, f"{self._stream}/{self._searches}", seen.round)
        return Search(self._graph, rules, seen, random, pace)

    @property
    def is_early(self) -> bool:
        return self._searches < _EARLY_ROUNDS

    def best(self, search: Search, present: State) -> State:
        starts = [self._best]
        if self._searches % _ROUNDS_BETWEEN_PAPER_TREES == 0:
            starts.append(search.seen.heaviest_tree(search.graph.choices))
        states = [present, *(search.assess(start) for start in starts if start is not None)]
        # Among states with no flow, the last is the one that has had the most work.
        start = min(reversed(states), key=State.rank)
        perturbations = _EARLY_PERTURBATIONS if self.is_early else self._later_perturbations
        best = search.improve(start, perturbations)
        self._best = best.closed
        self._searches += 1
        return best


def best_state(
    choices: Choices, rules: Rules, seen: Observation, closed: Mask, rounds: int = 30, seed: int = 0
) -> State:
    """The best state that `rounds` of search from `closed` find for these loads, with no regard to
    the cost or the cap of switching. Its flow is None if no state that was tried has a solution."""
    explorer = Explorer(seed, "best-state")
    best = assess(choices.nearest(closed), choices, rules, seen)
    for _ in range(rounds):
        best = explorer.best(explorer.search(choices, rules, seen), best)
    return best
