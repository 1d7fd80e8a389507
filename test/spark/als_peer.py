"""Spark's own ALS on the table of als.test.ts: its users after one iteration, and all factors after the rest."""

import json
from pathlib import Path

from pyspark.ml.recommendation import ALS
from pyspark.sql import DataFrame, SparkSession


def factors(table: DataFrame) -> list[list[float]]:
    return [row.features for row in sorted(table.collect(), key=lambda row: row.id)]


spark = SparkSession.builder.config("spark.sql.shuffle.partitions", "1").getOrCreate()
ratings = spark.read.schema("user int, item int, value float").json("ratings.jsonl")
results = []
for settings in json.loads(Path("settings.json").read_text("utf-8")):
    als = ALS(
        rank=settings["rank"],
        regParam=settings["regularization"],
        implicitPrefs="confidence" in settings,
        alpha=settings.get("confidence", 1),
        ratingCol="value",
        numUserBlocks=1,
        numItemBlocks=1,
        seed=settings["seed"],
    )
    start = als.setMaxIter(1).fit(ratings)
    end = als.setMaxIter(1 + settings["iterations"]).fit(ratings)
    results.append(
        {"start": factors(start.userFactors), "users": factors(end.userFactors), "items": factors(end.itemFactors)}
    )
print("RESULT", json.dumps(results))
