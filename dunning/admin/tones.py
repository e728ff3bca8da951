"""The colour of each stage and status: the nearer to the dark, the redder."""

from common.admin.columns import badge
from dunning.models import Case, labels
from dunning.rules.vocabulary import Stage, Status

STAGES: dict[str, str] = {
    Stage.OVERDUE: "plain",
    Stage.REMINDED: "plain",
    Stage.NOTICE_ISSUED: "info",
    Stage.NOTIFIED: "info",
    Stage.SUSPENSION_REQUESTED: "warn",
    Stage.REDUCED: "warn",
    Stage.SUSPENDED: "bad",
    Stage.NOT_FEASIBLE: "warn",
    Stage.INTERRUPTION_NOTICE_ISSUED: "warn",
    Stage.INTERRUPTION_REQUESTED: "bad",
    Stage.INTERRUPTION_FAILED: "bad",
    Stage.TERMINATION_REQUESTED: "bad",
    Stage.TERMINATED: "plain",
    Stage.REACTIVATION_REQUESTED: "good",
    Stage.CLOSED: "good",
}

STATUSES: dict[str, str] = {
    Status.DUE: "info",
    Status.APPROVAL: "warn",
    Status.ATTENTION: "bad",
    Status.SCHEDULED: "info",
    Status.WAITING: "plain",
    Status.BLOCKED: "warn",
    Status.DONE: "good",
}


def stage_badge(case: Case) -> str:
    return badge(labels.STAGES[case.state], STAGES[case.state])
