"""The weekly report: the volumes first, then each area's charts."""

from datetime import date
from pathlib import Path

from duckdb import DuckDBPyConnection

from deltakw.report.page import write_page
from deltakw.report.week import published_week
from deltakw.report.weekly import summary
from deltakw.report.weekly.areas import area_sections
from deltakw.report.weekly.changes import since_last_week
from deltakw.report.words import Words


def write_weekly_report(
    connection: DuckDBPyConnection,
    folder: Path,
    week: date,
    rules: str,
    language: str,
    okinawa_dengen_ia_mw: float = 0.0,
    rules_chosen: bool = True,
) -> Path:
    """Write the report of the week that holds the day `week`, reading only schema `marts`."""
    words = Words(connection, language)
    this = published_week(connection, week, rules, rules_chosen)
    last, evidence, comparison = since_last_week(connection, this, words)
    context = {
        "t": words,
        "week": this,
        "last_week": last,
        "tables": summary.volume_tables(this, comparison.moves),
        "changes": comparison.changes,
        "caveats": summary.caveats(connection, this, words),
        "doubts": summary.doubts(this, words),
        "absences": summary.absences(connection, this, words),
        "history": summary.history(connection, this),
        "sections": area_sections(connection, this, evidence, words, okinawa_dengen_ia_mw),
    }
    return write_page(
        folder / f"{this.file_stem}-{language}.html",
        "weekly.html",
        context,
        title=words("week-title", first=this.start, last=this.days[-1]),
        language=language,
        synthetic=this.synthetic,
    )
