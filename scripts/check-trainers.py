"""Check that common trainers read featmill's output with the right values and shape, using the flags in docs/.

pip install xgboost lightgbm liblinear-official scikit-learn pandas pyarrow
"""

import re
import subprocess
import tempfile
from pathlib import Path

import lightgbm
import numpy as np
import pandas as pd
import xgboost
from liblinear.liblinearutil import svm_read_problem
from sklearn.datasets import load_svmlight_file

BIN = Path(__file__).resolve().parent.parent / "bin/featmill.js"
RECIPES = BIN.parent.parent / "docs/recipes.md"
SPEC = """stages:
  - {type: OneHotEncoder, inputCol: kind, dropLast: false}
  - {type: VectorAssembler, inputCols: [size, kind]}
output: {select: [label, features]}
"""
DATA = 'label,size,kind\n1,2.5,"a: [x]"\n0,0,"a: [x]"\n1,-1,b<c\n'
LABELS = [1, 0, 1]
EXPECTED = np.array([[2.5, 1, 0], [0, 1, 0], [-1, 0, 1]])


def check(name: str, values, labels) -> None:
    np.testing.assert_array_equal(np.asarray(values, dtype=float), EXPECTED, err_msg=name)
    np.testing.assert_array_equal(labels, LABELS, err_msg=name)
    print(f"ok: {name}")


def main(folder: Path) -> None:
    (folder / "spec.yaml").write_text(SPEC)

    def written(name: str, *flags: str) -> str:
        command = ["node", BIN, "pipeline", "run", folder / "spec.yaml", "-o", folder / name, "--quiet", *flags]
        subprocess.run(command, input=DATA, text=True, check=True)
        return str(folder / name)

    values, labels = load_svmlight_file(written("plain.libsvm"), n_features=3, zero_based=False)
    check("scikit-learn", values.toarray(), labels)
    labels, values = svm_read_problem(written("plain.libsvm"), return_scipy=True)
    check("LIBLINEAR", values.toarray(), labels)

    matrix = xgboost.DMatrix(
        written("dense.libsvm", "--output-index-base", "0", "--vectors", "dense") + "?format=libsvm"
    )
    assert matrix.num_nonmissing() == EXPECTED.size
    check("XGBoost, LibSVM", matrix.get_data().toarray(), matrix.get_label())

    table = pd.read_parquet(written("wide.parquet", "--expand", "features", "--safe-names"))
    features = table.drop(columns="label")
    matrix = xgboost.DMatrix(features, table["label"])
    check("XGBoost, Parquet", matrix.get_data().toarray(), matrix.get_label())

    # LightGBM does not hand back what it read, so a model that has memorised the rows must know them again.
    settings = {"min_data_in_leaf": 1, "min_data_in_bin": 1, "learning_rate": 1, "verbose": -1}
    sources = {
        "LibSVM": lightgbm.Dataset(written("zero.libsvm", "--output-index-base", "0"), params=settings),
        "Parquet": lightgbm.Dataset(features, table["label"], params=settings),
    }
    for name, dataset in sources.items():
        booster = lightgbm.train(settings, dataset, 5)
        assert (dataset.num_data(), dataset.num_feature()) == EXPECTED.shape
        np.testing.assert_allclose(booster.predict(EXPECTED), LABELS, atol=1e-6)
        print(f"ok: LightGBM, {name}")

    recipe = {}
    exec(re.search(r"```python\n(.*?)```", RECIPES.read_text(), re.DOTALL)[1], recipe)  # noqa: S102 - the docs' own
    check("SciPy", recipe["read_sparse"](written("sparse.parquet", "--vectors", "sparse")).toarray(), LABELS)

    table = pd.read_csv(written("wide.csv", "--expand", "features"))
    check("pandas, CSV", table.drop(columns="label"), table["label"])
    table = pd.read_parquet(written("list.parquet", "--vectors", "list"))
    check("pandas, Parquet", np.stack(table["features"]), table["label"])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
