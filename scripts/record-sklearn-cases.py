"""Record what scikit-learn, skrub and pandas give for the stages that are beyond Spark, as test/cases/*-sklearn.json.

pip install -r bench/quality/requirements.txt
python scripts/record-sklearn-cases.py
"""

import json
import math
import random
from pathlib import Path

import numpy as np
import pandas as pd
import skrub
from sklearn.decomposition import TruncatedSVD
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.impute import MissingIndicator
from sklearn.preprocessing import SplineTransformer, TargetEncoder

CASES = Path(__file__).parent.parent / "test" / "cases"
# The loadings are saved as 32-bit floats, and a small slot is judged against a thousandth of the largest.
FLOAT32_TOLERANCE = 1e-3
WORDS = [
    "nurse",
    "Nursing",
    "head",
    "driver",
    "truck",
    "bus",
    "teacher",
    "TEACH",
    "café",
    "naïve",
    "東京",
    "a",
    "of",
    "it",
    "ß",
    "rn.",
    "sales/ops",
    "2nd",
    "😀",
]


def case(name, types, train, stage, answers, test=None, **more):
    """`answers` has the output column's value for each test row."""
    recorded = {"name": name, "types": types, "train": train} | ({"test": test} if test else {})
    expect = {"columns": ["out"], "rows": [[answer] for answer in np.asarray(answers, dtype=float).tolist()]}
    return recorded | {"stages": [{"inputCol": "x", "outputCol": "out"} | stage], "expect": expect} | more


def as_rows(values):
    return [[value] for value in values]


def spline_cases(rng):
    # With 41 values the quartiles are values of the column, by Spark's rule and by NumPy's.
    train = [round(rng.lognormvariate(1, 1), 3) for _ in range(41)]
    test = [*train[:6], min(train), max(train), float(np.median(train)), -2.0, 150.0]
    settings = [
        (5, 3, "uniform", "constant", True),
        (5, 3, "quantile", "linear", False),
        (5, 1, "quantile", "constant", True),
        (2, 2, "uniform", "linear", True),
        (9, 5, "uniform", "constant", False),
    ]
    for count, degree, knots, extrapolation, bias in settings:
        peer = SplineTransformer(count, degree, knots=knots, extrapolation=extrapolation, include_bias=bias)
        basis = peer.fit(as_rows(train)).transform(as_rows(test))
        stage = {"type": "SplineTransformer", "numKnots": count, "degree": degree, "knots": knots}
        stage |= {"extrapolation": extrapolation, "includeBias": bias}
        name = f"{count} {knots} knots of degree {degree}, {extrapolation} outside"
        yield case(name, {"x": "double"}, as_rows(train), stage, basis, as_rows(test))
        if bias:
            later_sums = np.cumsum(basis[:, ::-1], axis=1)[:, -2::-1]
            stage |= {"cumulative": True}
            yield case(f"{name}, cumulative", {"x": "double"}, as_rows(train), stage, later_sums, as_rows(test))


def indicator_cases(_rng):
    values = [1.5, math.nan, 0.0, -1.0, math.nan]
    flags = MissingIndicator(features="all").fit_transform(as_rows(values))[:, 0]
    rows = as_rows([1.5, None, 0.0, -1.0, "NaN"])
    yield case("a null and a NaN", {"x": "double"}, rows, {"type": "MissingIndicator"}, flags)
    codes = as_rows([3, -1, 0, -1])
    flags = MissingIndicator(missing_values=-1).fit_transform(codes)[:, 0]
    yield case("missingValue", {"x": "int"}, codes, {"type": "MissingIndicator", "missingValue": -1}, flags)


def winsorizer_cases(rng):
    values = [round(rng.gauss(0, 1) ** 3, 4) for _ in range(57)]
    clipped = np.clip(values, *np.quantile(values, [0.05, 0.9], method="inverted_cdf"))
    stage = {"type": "Winsorizer", "lower": 0.05, "upper": 0.9}
    yield case("NumPy's inverted_cdf", {"x": "double"}, as_rows(values), stage, clipped)


def frequency_cases(rng):
    train = [rng.choice(["a", "a", "b", "", "東京", None]) for _ in range(30)]
    test = ["a", "b", "", "東京", None, "new"]
    for normalize in (True, False):
        counts = pd.Series(train).fillna("null").value_counts(normalize=normalize)
        answers = pd.Series(test).fillna("null").map(counts).fillna(0)
        stage = {"type": "FrequencyEncoder", "normalize": normalize}
        yield case(
            f"value_counts, normalize {normalize}", {"x": "string"}, as_rows(train), stage, answers, as_rows(test)
        )


def target_cases(rng):
    shops = [rng.randrange(4) for _ in range(40)]
    test = [0, 1, 2, 3, 9]
    for target_type, label_type, classes in [
        ("binary", "string", ["yes", "no"]),
        ("multiclass", "string", ["red", "Green", "blue", "écru"]),
        ("multiclass", "int", [10, 9, -1]),
    ]:
        labels = [rng.choice(classes) for _ in shops]
        answers = TargetEncoder(smooth=2.5).fit(as_rows(shops), labels).transform(as_rows(test))
        stage = {"type": "TargetEncoder", "targetType": target_type, "smoothing": 2.5, "handleInvalid": "keep"}
        train, unlabelled = [list(row) for row in zip(shops, labels, strict=True)], [[shop, None] for shop in test]
        types = {"x": "int", "label": label_type}
        answers = answers[:, 0] if target_type == "binary" else answers
        yield case(f"{target_type}, of type {label_type}", types, train, stage, answers, unlabelled)


def date_cases(rng):
    fixed = ["1969-12-31T23:59:59", "1900-03-01T00:00:00", "2000-02-29T12:00:00", "2024-12-31T23:30:01"]
    drawn = pd.to_datetime([rng.randrange(-(2**32), 2**32) for _ in range(16)], unit="s")
    times = pd.Series([*pd.to_datetime(fixed), *drawn], name="x")
    rows = as_rows(times.dt.strftime("%Y-%m-%dT%H:%M:%SZ"))
    peer = skrub.DatetimeEncoder(resolution="second", add_weekday=True, add_day_of_year=True, add_total_seconds=False)
    parts = peer.fit_transform(times)
    names = ["year", "month", "day", "hour", "minute", "second", "dayOfWeek", "dayOfYear"]
    yield case("skrub's parts", {"x": "timestamp"}, rows, {"type": "DateEncoder", "parts": names}, parts)

    day = pd.Timedelta(days=1)
    share = (times - times.dt.normalize()) / day
    slots = [times.dt.quarter, 24 * share, (times - pd.Timestamp(0)) / day]
    phases = [
        (times.dt.day_of_year - 1 + share) / (365 + times.dt.is_leap_year),
        (times.dt.day - 1 + share) / times.dt.days_in_month,
        (times.dt.day_of_week + share) / 7,
        share,
    ]
    slots += [wave(2 * np.pi * n * phase) for phase in phases for n in (1, 2) for wave in (np.sin, np.cos)]
    stage = {"type": "DateEncoder", "parts": ["quarter", "timeOfDay", "elapsed"]}
    stage |= {"cycles": ["year", "month", "week", "day"], "harmonics": 2}
    yield case("cycles, from pandas' fields", {"x": "timestamp"}, rows, stage, np.column_stack(slots))


def string_cases(rng):
    def titles(count, words=WORDS):
        return [rng.choice([" ", "  ", "\t"]).join(rng.sample(words, rng.randint(1, 4))) for _ in range(count)]

    more = {"signFree": "out", "tolerance": FLOAT32_TOLERANCE}
    # skrub's randomized SVD is exact where it has as many vectors as there are rows.
    train, test = titles(9, WORDS[:8]) * 2, [*titles(5, WORDS[:9]), "unheard of"]
    peer = skrub.StringEncoder(n_components=3, random_state=0).fit(pd.Series(train, name="x"))
    answers = peer.transform(pd.Series(test, name="x"))
    stage = {"type": "StringEncoder", "k": 3}
    yield case("skrub's StringEncoder", {"x": "string"}, as_rows(train), stage, answers, as_rows(test), **more)

    for low, high in [(1, 1), (2, 6), (5, 5)]:
        train, test = titles(60), titles(6)
        vectorizer = TfidfVectorizer(analyzer="char_wb", ngram_range=(low, high))
        svd = TruncatedSVD(4, algorithm="arpack", random_state=0)
        scale = math.sqrt(svd.fit_transform(vectorizer.fit_transform(train)).var(axis=0).sum())
        answers = svd.transform(vectorizer.transform(test)) / scale
        stage = {"type": "StringEncoder", "k": 4, "minN": low, "maxN": high}
        name = f"TfidfVectorizer and TruncatedSVD, n from {low} to {high}"
        yield case(name, {"x": "string"}, as_rows(train), stage, answers, as_rows(test), **more)


def case_text(recorded):
    compact = {key: json.dumps(value, ensure_ascii=False, separators=(",", ":")) for key, value in recorded.items()}
    return "{\n" + ",\n".join(f'  "{key}": {text}' for key, text in compact.items()) + "\n}"


def main():
    recorders = {
        "DateEncoder": date_cases,
        "FrequencyEncoder": frequency_cases,
        "MissingIndicator": indicator_cases,
        "SplineTransformer": spline_cases,
        "StringEncoder": string_cases,
        "TargetEncoder": target_cases,
        "Winsorizer": winsorizer_cases,
    }
    for stage, record in recorders.items():
        texts = [case_text(recorded) for recorded in record(random.Random(stage))]
        (CASES / f"{stage}-sklearn.json").write_text(f"[{', '.join(texts)}]\n", encoding="utf-8")


if __name__ == "__main__":
    main()
