"""Three fields out of JSON strings and two parts of URLs in SQL, on a million events."""

SPEC = """
stages:
  - type: SQLTransformer
    statement: >
      SELECT get_json_object(payload, '$.user.id') AS user, get_json_object(payload, '$.device') AS device,
             get_json_object(payload, '$.tags[0]') AS tag,
             parse_url(page, 'HOST') AS host, parse_url(page, 'QUERY', 'item') AS item
      FROM __THIS__
"""
FEATMILL = "transform spec.yaml events.parquet -o featmill.parquet"


def prepare() -> None:
    import duckdb

    duckdb.sql("""
        COPY (
          SELECT CAST(to_json({
                   'user': {'id': hash(i) % 900000 + 1, 'age': i % 70},
                   'device': ['phone', 'tablet', 'desktop'][i % 3 + 1],
                   'tags': ['t' || i % 97, 't' || i % 13]
                 }) AS VARCHAR) AS payload,
                 'https://shop' || i % 50 || '.example/view?from=list&item=' || hash(i, 1) % 200000 AS page
          FROM range(1000000) AS events(i)
        ) TO 'events.parquet'
    """)


def with_duckdb() -> None:
    import duckdb

    # DuckDB has no parser of URLs, so it gets patterns, which do not check them.
    duckdb.sql("""
        COPY (
          SELECT payload ->> '$.user.id' AS user, payload ->> '$.device' AS device, payload ->> '$.tags[0]' AS tag,
                 regexp_extract(page, '//([^/]*)', 1) AS host, regexp_extract(page, '[?&]item=([^&]*)', 1) AS item
          FROM 'events.parquet'
        ) TO 'duckdb.parquet'
    """)


def check() -> None:
    import polars as pl
    from polars.testing import assert_frame_equal

    assert_frame_equal(pl.read_parquet("featmill.parquet"), pl.read_parquet("duckdb.parquet"))
