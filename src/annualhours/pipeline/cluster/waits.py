"""This module says in plain words what a run on a cluster waits for, and what the user can do about it."""

import logging
import re

PARTITION = "choose another partition with --default-resources slurm_partition=NAME"
LESS_TIME = "State the most minutes that you may ask for, as in --resources runtime=30"
LESS_MEMORY = "Ask for less memory, as in --set-resources cell:mem_mb=500"
# Each table is by a pattern of Slurm's reason. These reasons hold a job however long it waits.
FOR_GOOD = {
    r"PartitionTimeLimit|\w*MaxWall\w*|\w*MinutesPerJob\w*": f"{LESS_TIME}, or {PARTITION}",
    r"MaxMemPerLimit|\w*Max(Mem|Memory)Per(Job|Node)\w*": f"{LESS_MEMORY}, or {PARTITION}",
    r"\w*Max(Cpu|Node)Per(Job|Node)\w*|PartitionNodeLimit|PartitionConfig|BadConstraints|QOSMin\w+": (
        f"No node there fits its CPUs, memory and time. Change solver.threads or --set-resources, or {PARTITION}"
    ),
    r"InvalidAccount|AccountNotAllowed|InvalidQOS|QOSNotAllowed": (
        "Name an account and a QOS that may run there, with --default-resources slurm_account=NAME qos=NAME"
    ),
    r"DependencyNeverSatisfied": "Remove the dependency from slurm_extra",
}
# These last until somebody acts.
UNTIL_LIFTED = {
    r"JobHeldUser": "Release it with: scontrol release {id}",
    r"JobHeldAdmin|.*requeued.held.*|JobHoldMaxRequeue": "Ask the cluster's administrators to release it",
    r"PartitionDown|PartitionInactive|ReqNodeNotAvail.*|Nodes required.*": (
        f"Wait until its nodes are back, or press Ctrl-C and {PARTITION}"
    ),
    r"(Assoc|QOS)Grp(?!\w*RunMinutes)\w*(Minutes|Wall)\w*|QOSUsageThreshold": (
        "The account or QOS has too little computing time left for it. Ask the cluster's administrators "
        "for more, or press Ctrl-C and name another with --default-resources slurm_account=NAME qos=NAME"
    ),
}
# These pass by themselves. Each text follows "waits for".
IN_TURN = {
    r"Resources": "free CPUs or memory",
    r"Priority": "jobs of higher priority",
    r"None|": "Slurm's scheduler to look at it",
    r"BeginTime": "its time to begin, as after it was put back in the queue",
    r"Dependency": "the job that it depends on",
    r"Reservation": "its reservation to begin",
    r"Licenses": "a licence that Slurm counts",
    r"(Assoc|QOS|Max)\w+": "other jobs to end, under a limit on your user, account or QOS",
    r"SUSPENDED|STOPPED": "Slurm to resume it",
    r"CONFIGURING": "its node to start up",
    r"COMPLETING": "Slurm to clear up after it",
    r".*": "Slurm",
}


def words_for(table: dict[str, str], reason: str) -> str | None:
    """Return the text of the first pattern in a table that matches the whole of Slurm's reason."""
    return next((text for pattern, text in table.items() if re.fullmatch(pattern, reason)), None)


class Notices:
    """This class tells the user of each subject once, however many submissions it concerns."""

    def __init__(self) -> None:
        self.said: set[str] = set()

    def say(self, message: str, about: str = "") -> None:
        if (about or message) not in self.said:
            self.said.add(about or message)
            logging.getLogger("annualhours").warning(message)

    def say_silent(self, said: str) -> None:
        """Say that Slurm does not answer, in the words of the command that asked it."""
        self.say(
            f"Slurm is busy or down ({' '.join(said.split()).rstrip('.')}). This run keeps trying, and "
            "gives up no job. You may also press Ctrl-C, and give the same command when Slurm is back.",
            about="silence",
        )

    def forget_silence(self) -> None:
        """Let Slurm's next silence be told of too, now that it answers again."""
        self.said.discard("silence")
