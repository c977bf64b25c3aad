"""Checks that Spark's summary of an awkward table is the tool's own, or with "growth" times it."""

import json
import subprocess
import sys
import tempfile
import time

import numpy as np
import pandas as pd
from pyspark.sql import SparkSession

COLUMNS = ["v1", 'a `b`.c, "d"', "flag", "price", "far", "n"]


def tool(*words):
    run = subprocess.run([sys.argv[1], *words], capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    return run.stdout


def listed(names):
    return ",".join('"' + name.replace('"', '""') + '"' for name in names)


def summarise(table, columns, *options):
    return spark.sql(
        tool("summarize", "--sql", table, "--dialect", "spark", "--columns", listed(columns), "--env", "env", *options)
    )


def fitted(*words):
    result = json.loads(tool(*words, "--target", "n", "--format", "json"))
    sizes = sorted((each["label"], each["rows"]) for each in result["environments"])
    return (sizes, result["rowsDropped"]), np.array(
        [[row["estimate"], row["stdError"] or 0] for row in result["coefficients"]]
    )


def require_same(ours, theirs, columns=2):
    assert ours[0] == theirs[0], (ours[0], theirs[0])
    assert np.allclose(ours[1][:, :columns], theirs[1][:, :columns], rtol=1e-6, atol=1e-8), (ours[1], theirs[1])


def compare(folder):
    spark.sql("""
        SELECT CASE WHEN id % 101 = 0 THEN NULL WHEN id % 3 = 0 THEN "=it's"
            WHEN id % 3 = 1 THEN ' b, "é" ' ELSE 'c' END AS env,
          id % 997 AS `user id`,
          CASE WHEN id % 89 = 0 THEN CAST('NaN' AS DOUBLE) ELSE RANDN(1) * (1 + id % 3) + 20 END AS v1,
          CASE WHEN id % 97 <> 0 THEN RANDN(2) * (3 - id % 3) + 20 END AS `a ``b``.c, "d"`,
          RAND(3) < 0.3 + id % 3 / 5 AS flag,
          CAST(20 + RANDN(4) * (1 + id % 3 % 2) AS DECIMAL(12, 3)) AS price,
          1e8 + RANDN(5) * (1 + id % 3) AS far, RANDN(6) AS noise
        FROM RANGE(0, 30000, 1, 4)""").selectExpr("*", "20 + noise + NANVL(v1, 0) AS n").drop("noise").write.parquet(
        f"{folder}/rows"
    )
    spark.read.parquet(f"{folder}/rows").createOrReplaceTempView("`my rows`")
    own = [f"{folder}/rows", "--env", "env"]
    tool("summarize", *own, "--columns", listed(COLUMNS), "--cluster", "user id", "--output", f"{folder}/own.csv")
    for ansi in ("true", "false"):
        spark.conf.set("spark.sql.ansi.enabled", ansi)
        summarise("my rows", COLUMNS, "--cluster", "user id").write.parquet(f"{folder}/{ansi}")
        require_same(
            fitted("analyze", f"{folder}/own.csv", "--summary"), fitted("analyze", f"{folder}/{ansi}", "--summary")
        )

    spark.conf.set("spark.sql.ansi.enabled", "true")
    ours, theirs = pd.read_csv(f"{folder}/own.csv"), spark.read.parquet(f"{folder}/true").toPandas()
    assert ours.groupby("bucket").rows.sum().to_dict() == theirs.groupby(theirs.bucket.astype(int)).rows.sum().to_dict()

    # Dealt buckets are random, so only the estimates can agree. This result goes through CSV parts.
    plain = ["v1", "price", "n"]
    summarise("my rows", plain, "--transform", "log").repartition(3).write.csv(
        f"{folder}/dealt", header=True, escape='"'
    )
    require_same(
        fitted("fit", *own, "--predictors", "v1,price", "--transform", "log"),
        fitted("fit", f"{folder}/dealt", "--summary"),
        1,
    )
    spark.sql("""
        SELECT ARRAY('a', 'b', 'NA', STRING(DOUBLE('NaN')))[INT(id % 4)] AS env,
          -1e9 * EXP(RANDN(1) * (1 + id % 2)) AS v1, RANDN(2) AS n
        FROM RANGE(0, 4000)""").write.parquet(f"{folder}/debts")
    spark.read.parquet(f"{folder}/debts").createOrReplaceTempView("debts")
    summarise("debts", ["v1", "n"], "--transform", "asinh").write.parquet(f"{folder}/asinh")
    require_same(
        fitted("fit", f"{folder}/debts", "--env", "env", "--transform", "asinh"),
        fitted("fit", f"{folder}/asinh", "--summary"),
        1,
    )
    try:
        summarise("my rows", ["flag", "n"], "--transform", "log").collect()
    except Exception as error:
        assert "outside the domain" in str(error), error
    else:
        raise AssertionError("The logarithm of zero passed.")
    print("Spark: two executors give the rows' own summary.")


def growth(folder):
    for rows, width in ((10**6, 3), (10**7, 3), (10**8, 3), (10**4, 32)):
        columns = [f"c{j}" for j in range(width - 1)] + ["n"]
        terms = [f"RANDN({j}) * (1 + id % 2) AS {name}" for j, name in enumerate(columns)]
        spark.range(0, rows, 1, 8).selectExpr("id % 2 AS env", *terms).createOrReplaceTempView("rows")
        start = time.time()
        summarise("rows", columns).write.parquet(f"{folder}/{rows}")
        seconds = time.time() - start
        assert sum(size for _, size in fitted("fit", f"{folder}/{rows}", "--summary")[0][0]) == rows
        print(f"{rows:,} rows of {width} columns: {seconds:.1f} s", flush=True)


with tempfile.TemporaryDirectory() as scratch:
    settings = {
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.log.level": "OFF",
        "spark.sql.shuffle.partitions": "4",
        "spark.sql.warehouse.dir": f"{scratch}/warehouse",
        "spark.driver.memory": "2g",
    }
    spark = SparkSession.builder.master("local-cluster[2,1,1024]").config(map=settings).getOrCreate()
    try:
        (growth if "growth" in sys.argv else compare)(scratch)
        assert spark.sparkContext.defaultParallelism == 2
    finally:
        spark.stop()
