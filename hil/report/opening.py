"""From a result folder to its report, and to the file."""

from pathlib import Path

from hil.errors import InputError
from hil.report.campaign import campaign_page
from hil.report.faults import faults_page
from hil.report.page import SIGNATURE, Page
from hil.report.plan import plan_page
from hil.report.run import run_page
from hil.report.sweep import sweep_page
from hil.results.folder import check_folder, read_summary
from hil.results.tables import naming


def page_of(folder: Path) -> Page:
    """Draw whatever a folder holds. Raises InputError if it is damaged, or holds no result."""
    summary = read_summary(folder)
    try:
        if "kinds" in summary:
            return faults_page(folder, summary)
        if "planned_runs" in summary:
            return campaign_page(folder, summary)
        if "cells" in summary:
            return sweep_page(summary)
        if "frames" in summary:
            return run_page(folder, summary)
        if "burns" in summary:
            return plan_page(folder, summary)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, ArithmeticError) as error:
        raise InputError(f"{folder} is damaged: {type(error).__name__}: {error}") from None
    raise InputError(f"{folder} holds no run, plan, campaign or sweep")


def write_report(folder: Path, out: Path | None = None) -> Path:
    """Write a folder's report.html, there or in a new folder. It replaces only a report."""
    check_folder(out)
    html, path = page_of(folder).html(), (out or folder) / "report.html"
    if path.exists() and not _is_ours(path):
        raise InputError(f"{path} exists and is not a report; move it, or use --out")
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name("report.html.new")
    with naming(path):
        draft.write_text(html, encoding="utf-8")
    draft.replace(path)
    return path


def _is_ours(path: Path) -> bool:
    with path.open(encoding="utf-8", errors="replace") as file:
        return file.read(len(SIGNATURE)) == SIGNATURE
