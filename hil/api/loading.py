"""Reading a result back from its folder. Heavy imports wait until one is read."""

from hil.api.arguments import Folder, checked_folder
from hil.api.planning import plan_result, sweep_result
from hil.api.results import CampaignResult, FaultsResult, PlanResult, RunResult, SweepResult


def load(folder: Folder) -> RunResult | CampaignResult | FaultsResult | PlanResult | SweepResult:
    """Give the result that wrote a folder: a run, a campaign, `hil faults`, a plan or a sweep.

    It may be of an earlier release, or unfinished; ok is True only if all of it was judged and
    passed. No plug-in is needed or run. A damaged folder raises ValueError, which names the file.
    """
    from hil.results.folder import read_summary
    from hil.results.formats import STAMP
    from hil.results.stored import naming_damage, read_run, sort_of
    from hil.studies.faults.stored import faults_summary, faults_table
    from hil.studies.stored_campaign import campaign_summary, runs_table

    path = checked_folder("folder", folder)
    result: RunResult | CampaignResult | FaultsResult | PlanResult | SweepResult
    with naming_damage(path):
        summary = read_summary(path)
        match sort_of(path, summary):
            case "run":
                summary, tables = read_run(path, summary)
                result = RunResult(summary, **tables)
            case "campaign":
                summary = campaign_summary(path, summary)
                result = CampaignResult(summary, runs_table(path, summary))
            case "fault campaign":
                result = FaultsResult(faults_summary(path, summary), faults_table(path))
            case "plan":  # the stamp is the folder's, and no key of `hil plan --json`
                result = plan_result({key: summary[key] for key in summary if key not in STAMP})
            case _:
                result = sweep_result(summary)
        repr(result)  # a summary that cannot be shown is named now, and not in a later traceback
    return result
