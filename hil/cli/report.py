"""`hil report`."""

from argparse import Namespace
from pathlib import Path

from hil.cli.json_output import print_json
from hil.cli.status import DONE
from hil.errors import InputError
from hil.report.campaign import campaign_page
from hil.report.page import SIGNATURE, Page
from hil.report.run import run_page
from hil.report.sweep import sweep_page
from hil.results.folder import check_folder, read_summary
from hil.results.tables import naming


def _page(folder: Path) -> Page:
    summary = read_summary(folder)
    try:
        if "planned_runs" in summary:
            return campaign_page(folder, summary)
        if "cells" in summary:
            return sweep_page(summary)
        if "frames" in summary:
            return run_page(folder, summary)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(f"{folder} is damaged: {type(error).__name__}: {error}") from None
    raise InputError(f"{folder} holds no run, campaign or sweep")


def _is_ours(path: Path) -> bool:
    with path.open(encoding="utf-8", errors="replace") as file:
        return file.read(len(SIGNATURE)) == SIGNATURE


def execute(arguments: Namespace) -> int:
    check_folder(arguments.out)
    html, path = _page(arguments.folder).html(), (arguments.out or arguments.folder) / "report.html"
    if path.exists() and not _is_ours(path):
        raise InputError(f"{path} exists and is not a report; move it, or use --out")
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name("report.html.new")
    with naming(path):
        draft.write_text(html, encoding="utf-8")
    draft.replace(path)
    if arguments.json:
        print_json({"report": str(path)})
    else:
        print(f"Wrote {path}. Open it in a browser:\n{path.resolve().as_uri()}")
    return DONE
