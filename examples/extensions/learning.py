"""New starters follow a learning curve, which the paper names as future work.

What someone lacks of their full efficiency halves every so many weeks in the job. The staff table needs
the column `experience`, with the weeks that each person has been in the job when the year starts.

Settings: `start`, the share of full efficiency in a first week; `halving`, in weeks.
"""

POOLS = True


def constraints(model, settings):
    in_the_job = model.staff["experience"][:, None] + model.weeks - 1
    lacking = (1 - settings["start"]) * 0.5 ** (in_the_job / settings["halving"])  # worker × week
    cover = model.task_hours * (model.counts[:, None] * model.efficiency)[:, :, None]
    model.supply("learning", -(cover * lacking[:, None, :]).sum(axis=0))
