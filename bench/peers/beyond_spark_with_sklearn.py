"""The counterpart of a stage that is beyond Spark: beyond_spark_with_sklearn.py STAGE INPUT OUTPUT COLUMN...

Each imports only what it needs. scikit-learn has no FrequencyEncoder or Winsorizer, so pandas does those.
"""

import sys

import pandas as pd


def dates(rows: pd.DataFrame):
    from skrub import DatetimeEncoder

    return DatetimeEncoder(add_weekday=True).fit_transform(rows.iloc[:, 0])


def splines(rows: pd.DataFrame):
    from sklearn.preprocessing import SplineTransformer

    return SplineTransformer(knots="quantile", handle_missing="zeros").fit_transform(rows)


def indicators(rows: pd.DataFrame):
    from sklearn.impute import MissingIndicator

    return MissingIndicator(features="all").fit_transform(rows)


def frequencies(rows: pd.DataFrame):
    return rows.apply(lambda column: column.map(column.value_counts(normalize=True)))


def clipped(rows: pd.DataFrame):
    bounds = rows.quantile([0.01, 0.99])
    return rows.clip(bounds.iloc[0], bounds.iloc[1], axis=1)


def strings(rows: pd.DataFrame):
    from skrub import StringEncoder

    return StringEncoder(random_state=0).fit_transform(rows.iloc[:, 0])


def targets(rows: pd.DataFrame):
    from sklearn.preprocessing import TargetEncoder

    return TargetEncoder(smooth=5.0).fit_transform(rows.drop(columns="kind"), rows["kind"])


COUNTERPARTS = {
    "DateEncoder": dates,
    "SplineTransformer": splines,
    "MissingIndicator": indicators,
    "FrequencyEncoder": frequencies,
    "Winsorizer": clipped,
    "StringEncoder": strings,
    "TargetEncoder": targets,
}

if __name__ == "__main__":
    stage, source, target, *columns = sys.argv[1:]
    table = pd.read_parquet(source, columns=columns + (["kind"] if stage == "TargetEncoder" else []))
    pd.DataFrame(COUNTERPARTS[stage](table)).rename(columns=str).to_parquet(target)
