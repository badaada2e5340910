"""Check that no label reaches its own row's features: with a shuffled label, cross-validation must find nothing."""

import argparse
import json
import statistics
import sys
import tempfile
from pathlib import Path

import pandas as pd
from score import LEARNERS, model_for, read_vectors, run_featmill
from sklearn.model_selection import KFold, cross_val_score
from threadpoolctl import threadpool_limits

CHANCE = {"regression": 0.0, "classification": 0.5}
SHUFFLES = 3
# About three standard errors of the mean AUC, on the table with the fewest rows of one class.
MOST_ABOVE_CHANCE = 0.03


def shuffled_score(script: Path, train: Path, label: str, task: str, learner: str, seed: int) -> float:
    rows = pd.read_csv(train, dtype=str, keep_default_na=False)
    rows[label] = rows[label].sample(frac=1, random_state=seed).to_numpy()
    with tempfile.TemporaryDirectory() as scratch:
        data, spec, output = (Path(scratch, name) for name in ("train.csv", "spec.yaml", "train.parquet"))
        rows.to_csv(data, index=False)
        run_featmill(script, "pipeline", "init", data, "--label", label, "--for", learner, "-o", spec)
        run_featmill(script, "pipeline", "run", spec, "--vectors", "sparse", "-o", output)
        features, labels = read_vectors(output), pd.read_csv(data, usecols=[label])[label]
    scoring = "r2" if task == "regression" else "roc_auc_ovr"
    folds = KFold(3, shuffle=True, random_state=0)
    return statistics.mean(cross_val_score(model_for(learner, task), features, labels, scoring=scoring, cv=folds))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="DIR", help="as prepare.py wrote it")
    parser.add_argument("--bin", type=Path, required=True, metavar="FEATMILL", help="featmill's script")
    options = parser.parse_args()
    worst = -1.0
    for name, table in json.loads((options.folder / "tables.json").read_text(encoding="utf-8")).items():
        for learner in LEARNERS:
            arguments = (options.bin, options.folder / name / "train.csv", table["label"], table["task"], learner)
            score = statistics.mean(shuffled_score(*arguments, seed) for seed in range(SHUFFLES))
            worst = max(worst, score - CHANCE[table["task"]])
            print(f"{name:12}{learner:8}{score:7.3f}, where chance is {CHANCE[table['task']]}", flush=True)
    print(f"at most {worst:+.3f} above chance")
    return 0 if worst <= MOST_ABOVE_CHANCE else 1


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
