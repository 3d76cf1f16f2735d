"""Writing the demo project."""

from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd

from pd_pipeline.core.atomic import write_text
from pd_pipeline.core.errors import InputError
from pd_pipeline.demo.banks import simulate_banks
from pd_pipeline.demo.borrowers import simulate_borrowers
from pd_pipeline.demo.brokers import simulate_brokers
from pd_pipeline.demo.companies import simulate_companies
from pd_pipeline.demo.economy import MONTH_ENDS, stress
from pd_pipeline.demo.placements import simulate_placements
from pd_pipeline.demo.security import simulate_security

SEED = 2020
_KNOWN_ON = {"statements": "published_date", "defaults": "default_date"}


def synthetic_files(seed: int = SEED) -> dict[str, pd.DataFrame]:
    """The economy's rows by path in the inbox, up to its last day."""
    rng = np.random.default_rng(seed)
    cycle = stress(rng)
    frames = {}
    parts = {"banks": simulate_banks, "brokers": simulate_brokers, "firms": simulate_borrowers}
    feeds = {name: simulate(rng, cycle) for name, simulate in parts.items()}
    feeds["placements"] = simulate_placements(rng, feeds["banks"])
    feeds["companies"] = simulate_companies(np.random.default_rng([seed, 1]), cycle)
    feeds["security"] = simulate_security(np.random.default_rng([seed, 2]), cycle, feeds["firms"])
    for name, own in feeds.items():
        for feed, frame in own.items():
            if (known := _KNOWN_ON.get(feed)) in frame:
                frame = frame[frame[known] <= MONTH_ENDS[-1]]
            frames[f"{feed}/synthetic_{name}.csv"] = frame
    return frames


def write_demo(folder: Path) -> None:
    """Write into a new or empty folder, or complete an earlier demo. No file is overwritten."""
    packaged = files("pd_pipeline.demo")
    settings = (packaged / "pd.toml").read_text(encoding="utf-8")
    existing = folder / "pd.toml"
    is_demo = existing.is_file() and existing.read_bytes().startswith(settings.splitlines()[0].encode())
    if folder.exists() and any(folder.iterdir()) and not is_demo:
        raise InputError(f"{folder} is not empty and is not an earlier demo. Name a new folder.")
    texts = {existing: settings}
    for path, frame in synthetic_files().items():
        texts[folder / "inbox" / path] = frame.to_csv(index=False, lineterminator="\n")
    for feed in ("loan_book", "portfolio_balances"):
        published = (packaged / "privatbank" / f"{feed}.csv").read_text(encoding="utf-8")
        texts[folder / "inbox" / feed / "privatbank.csv"] = published
    for target, text in texts.items():
        if not target.exists():
            write_text(target, text, folder)
