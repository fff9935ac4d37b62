"""The plans under simulation, which are kept at the same number of replications so that they can be paired."""

import dataclasses

from tbsmip.network.network import Network
from tbsmip.simulation.experiment import Experiment, Replicator
from tbsmip.simulation.progress import SimulationProgress
from tbsmip.simulation.run_length.horizon import Horizon
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.verification.adjacent_fleets import CostedPlan, Sizes
from tbsmip.verification.barely_stable import barely_stable_warnings
from tbsmip.verification.paired_costs import ReplicationPricer, Trial, compare, with_today
from tbsmip.verification.verdict import Verification


class PairedTrials:
    """The answers that are compared.

    Args:
        network: The plant.
        replicator: How they are played.
        pricer: What prices a replication.
        expected: Their likely number, for the progress bar.

    Attributes:
        answers: Their trials, in the order in which they were added.
    """

    def __init__(self, network: Network, replicator: Replicator, pricer: ReplicationPricer, expected: int) -> None:
        self.answers: list[Trial] = []
        self._network = network
        self._replicator = replicator
        self._pricer = pricer
        self._expected = expected
        self._begun = 0
        self._replications = 0
        self._horizon = Horizon(0.0, 0.0)

    def add(self, answer: CostedPlan) -> None:
        """Add one of the solver's answers, before any is replicated."""
        self.answers.append(self._begin(answer))

    def run_on_common_horizon(self) -> None:
        """Replicate all trials. Pairing gains the most if they count the same stretch of time."""
        stable = [trial.experiment for trial in self.answers if not trial.experiment.unstable]
        for experiment in stable:
            self._horizon = self._horizon.covering(experiment.horizon)
        for experiment in stable:
            experiment.horizon = self._horizon
        self._replicate_all()

    def try_plan(self, plan: CostedPlan) -> Trial:
        """Simulate a further plan. It joins the answers only if it keeps the limits."""
        trial = self._begin_on_common_horizon(plan)
        trial.replicate(max(self._replications, trial.experiment.needed()))
        if trial.standing().keeps_limits:
            self.answers.append(trial)
            self._replicate_all()
        return trial

    def compared(self, ruled_out: tuple[Sizes, ...]) -> Verification:
        """The comparison of the answers, with the fleets that were tried and do not keep the limits."""
        too_small = tuple(sizes[0] for sizes in ruled_out if len(sizes) == 1)
        return dataclasses.replace(compare(self.answers), too_small=too_small, ruled_out=ruled_out)

    def compared_with_today(self, verification: Verification, today: CostedPlan) -> Verification:
        """Simulate today's plan, unless it is among the answers. It adds no replication to theirs."""
        for trial in self.answers:
            if trial.plan == today.plan:
                return with_today(verification, self.answers, trial)
        trial = self._begin_on_common_horizon(today)
        trial.replicate(self._replications or trial.experiment.needed())
        return with_today(verification, self.answers, trial)

    def barely_stable_pools(self, lowest: int | None) -> list[str]:
        """The warnings for the first answer and the lowest, which are the two that a user may act on."""
        warnings = []
        for index in sorted({0, lowest or 0}):
            for warning in barely_stable_warnings(self.answers[index].experiment):
                warnings.append(f"answer {index + 1}: {warning}")
        return warnings

    def _begin_on_common_horizon(self, answer: CostedPlan) -> Trial:
        trial = self._begin(answer)
        experiment = trial.experiment
        experiment.horizon = self._horizon.covering(experiment.horizon)
        return trial

    def _begin(self, answer: CostedPlan) -> Trial:
        """Run an answer's pilot. Its progress is reported as a share of all the expected trials."""
        earlier_trials = self._begun
        self._begun += 1

        def report(progress: SimulationProgress) -> None:
            done = None
            if progress.done is not None and earlier_trials < self._expected:
                done = (earlier_trials + progress.done) / self._expected
            self._replicator.callback(dataclasses.replace(progress, done=done))

        replicator = dataclasses.replace(self._replicator, callback=report)
        experiment = Experiment(Scenario(self._network, answer.plan), replicator)
        return Trial(experiment, self._pricer, answer.objective)

    def _replicate_all(self) -> None:
        """Give every trial as many replications as any of them needs. New replications may raise that need."""
        while True:
            needed = max(trial.experiment.needed() for trial in self.answers)
            if needed <= self._replications:
                return
            for trial in self.answers:
                trial.replicate(needed)
            self._replications = needed
