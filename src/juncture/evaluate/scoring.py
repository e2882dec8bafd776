"""Writing results.csv, RESULTS.md and report.html."""

from collections.abc import Sequence
from pathlib import Path

from juncture.evaluate.agreement import mean_error
from juncture.evaluate.results import Results, read_results
from juncture.evaluate.sections import Section, all_sections, caption
from juncture.evaluate.tables import markdown_table
from juncture.export.outputs import spreadsheet_text
from juncture.files import write_text

# results.csv has fixed columns, so its mark is a file beside it.
SYNTHETIC_MARK = "results.SYNTHETIC"


def score_work_folders(out: Path, work_folders: Sequence[Path], systems: Sequence[str], set_name: str = "test") -> str:
    """Score the systems, pooled over the work folders, into `out`. Returns the short table."""
    from juncture.evaluate.report import render_report  # matplotlib is slow to import

    results = read_results(work_folders, systems, set_name)
    sections, notice = all_sections(results), results.corpus.notice
    files = {
        "results.csv": _csv(results),
        "RESULTS.md": _markdown(results, sections),
        "report.html": render_report(results, sections),
    }
    if notice:
        write_text(out / SYNTHETIC_MARK, notice + "\n")
    for name, text in files.items():
        write_text(out / name, text)
    if not notice:
        (out / SYNTHETIC_MARK).unlink(missing_ok=True)
    table = markdown_table(sections[0].header, sections[0].rows)
    return "\n".join(filter(None, (caption(results), table, notice, f"More in {out / 'report.html'}")))


def _csv(results: Results) -> str:
    table = results.agreement_table().rename(columns="within_{}ms".format)
    table.insert(0, "boundaries", len(results.boundaries))
    table = table.assign(mean_ms=results.error_table.apply(mean_error)).reset_index()
    table["system"] = table["system"].map(spreadsheet_text)
    table["corrected"] = table["corrected"].map({True: "true", False: "false"})
    return table.to_csv(index=False, float_format="%.2f", na_rep="nan", lineterminator="\n")


def _markdown(results: Results, sections: Sequence[Section]) -> str:
    parts = ["# Results", *([f"**{results.corpus.notice}**"] if results.corpus.notice else []), caption(results)]
    for section in sections:
        parts += [f"## {section.title}", section.note, markdown_table(section.header, section.rows)]
    return "\n\n".join(parts) + "\n"
