"""`repro srval`: a card deck run, printed and written like the other analyses."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from repro.common.errors import held_warnings
from repro.common.phrases import counted
from repro.common.provenance import without_folders
from repro.documents.srval import report
from repro.exhibits import Exhibit
from repro.readers.deck import read_deck
from repro.srval import DeckRun, run_deck, summaries
from repro.stock.analysis import Analysis, plain_table, recorded

__all__: list[str] = []


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DeckAnalysis(Analysis):
    run: DeckRun

    _command = "srval"
    _title = "A SRVAL Run"

    def to_dict(self) -> dict[str, Any]:
        run = self.run
        return {
            "run": run.deck["IDR"],
            "alpha": run.deck["ALPHA"],
            "gamma": run.deck["GAMMA"],
            "years": run.years,
            "replicates": run.deck["NREP"],
            "real_data": run.has_real_data,
            "summary": {
                name: summaries.summary(run, name).reset_index().to_dict("records")
                for name in summaries.quantities(run)
            },
            "fits": run.to_frame().reset_index().to_dict("records"),
            "records": run.records(),
            "unavailable": list(report.UNAVAILABLE),
            "warnings": list(self.warnings),
        }

    def _findings(self) -> list[str]:
        run, deck = self.run, self.run.deck
        fitted = counted(deck["NREP"] * len(run.fits.methods), "fit record")
        answer = (
            f"Run {deck['IDR']}, with a true alpha of {deck['ALPHA']:g}: {run.years:,} years simulated, "
            f"{counted(deck['NREP'], 'replicate')} of {deck['NSIM']} years, {fitted}."
        )
        if run.has_real_data:
            answer += " Replicate 1 is the real series, and is left out of the statistics."
        if (cvs := run.cv[int(run.has_real_data) :]).size:
            answer += f" The simulated CPUE has a median CV of {np.median(cvs):.3f}."
        return [f"{answer} The estimates of alpha without flow are tabulated.", *report.UNAVAILABLE]

    def _short_table(self) -> str:
        table = summaries.summary(self.run, "alpha")
        if self.run.has_real_data:
            real = pd.Series(self.run.fits.without_flow.alpha[0], table.index, name="real_series")
            table = pd.concat([real, table] if self.run.deck["NREP"] > 1 else [real], axis=1)
        return plain_table(table.reset_index())

    def _exhibits(self) -> Iterator[Exhibit]:
        return report.run_exhibits(self.run)

    def _extra_files(self) -> dict[str, str]:
        from repro.presentation.text import frame_csv

        run, records = self.run, self.run.records()
        files = {
            "srval-records.txt": _cards(records),
            "tables/srval-fits.csv": frame_csv(run.to_frame().reset_index("method")),
            "tables/srval-years.csv": frame_csv(summaries.by_year(run)),
            "tables/srval-pairs.csv": frame_csv(summaries.indices(run)),
        }
        if run.deck["IPCH"] == 1:
            files[f"srval-unit-{run.deck['IPUNCH']}.txt"] = _cards(summaries.yearly_records(run) + records)
        return files

    def write(self, folder: str | os.PathLike[str]) -> None:
        from repro.presentation.report import write_report
        from repro.presentation.text import literal

        blocks: list[str | Exhibit] = [
            f"Deck: {literal(without_folders(self.source))}",
            *map(literal, self._findings()),
        ]
        blocks += [f"Warning: {literal(warning)}" for warning in self.warnings]
        write_report(
            Path(folder),
            self._command,
            self._title,
            [*blocks, *self._exhibits()],
            self._extra_files(),
            provenance=self._provenance(),
        )

    def wanted_files(self) -> list[str]:
        """What the deck asks for that only `write` can give."""
        wanted = {
            "punched cards (IPCH)": self.run.deck["IPCH"] == 1,
            "plots (IFPLOT)": report.plotted_replicates(self.run.deck),
        }
        return [what for what, is_wanted in wanted.items() if is_wanted]


def _cards(records: list[str]) -> str:
    return "".join(f"{record}\n" for record in records)


@recorded
def srval(path: str | os.PathLike[str]) -> DeckAnalysis:
    with held_warnings(reissue=True) as texts:
        run = run_deck(read_deck(path))
    return DeckAnalysis(source=str(path), warnings=tuple(texts), run=run)
