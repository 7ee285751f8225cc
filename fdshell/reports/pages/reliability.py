"""The files of a comparison with tests."""

import json
from dataclasses import fields
from pathlib import Path

from fdshell.reports.plots.canvas import new_figure, save_figure
from fdshell.results.reliability import Prediction, Reliability
from fdshell.results.spreadsheet import write_csv


def write(reliability: Reliability, folder: Path) -> None:
    figure = new_figure(7.5, 4.5)
    reliability.plot(figure.add_subplot())
    columns = [*(field.name for field in fields(Prediction)), "ratio"]
    summary = {key: value for key, value in reliability.to_dict().items() if key != "rows"}
    (folder / "statistics.json").write_text(json.dumps(summary, indent=1), encoding="utf-8")
    write_csv(folder / "predictions.csv", columns, (row.to_dict() for row in reliability.rows))
    save_figure(figure, folder, "scatter")
