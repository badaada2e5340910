"""An 80:20 split in polars that keeps the rows' order and cells: split_with_polars.py METHOD INPUT TRAIN TEST"""

import sys

import polars as pl

method, source, train, test = sys.argv[1:]
rows = pl.read_csv(source, infer_schema=False)
is_drawn = pl.int_range(pl.len()).shuffle(seed=0) < 0.8 * pl.len()
time = pl.col("time_hour").str.to_datetime("%Y-%m-%dT%H:%M:%SZ").to_physical()
in_train = {
    "random": is_drawn,
    "stratify": is_drawn.over("carrier"),
    "key": pl.col("flight").hash(0) % 100 < 80,
    "time": time < time.quantile(0.8),
}[method]
mask = rows.select(in_train).to_series()
rows.filter(mask).write_csv(train)
rows.filter(~mask).write_csv(test)
