"""`"auto"`: keeps each network's cuts under its shortest description."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from pyspark.sql import functions as F
from pyspark.sql import types as T

from polars_backbone import _native
from polars_backbone.spark._cuts import Cuts
from polars_backbone.spark._network import Network, joined, same_names


def winners(network: Network, entrants: list[Cuts], models: list[str]) -> list[Cuts]:
    """`entrants` hold one method each, under all of `models`. The driver holds a few numbers for each network."""
    by, real = network.by, entrants[0].real
    # Decimals add up to the same in any order.
    length = F.sum(F.col("length").cast("decimal(38, 12)")).cast("double").alias("length")
    totals = [
        cuts.table.groupBy(*by, "model").agg(length).withColumn("method", F.lit(cuts.method)) for cuts in entrants
    ]
    lengths = totals[0] if len(totals) == 1 else totals[0].union(totals[1])
    entries = lengths.groupBy(*by).agg(F.collect_list(F.struct("method", "model", "length")).alias("entries"))
    weight = F.lit(0) if real else F.sum(F.col("value").cast("decimal(38, 0)"))
    sizes = (
        network.arcs(entrants[-1].ends, real=real).groupBy(*by).agg(F.count("*").alias("arcs"), weight.alias("total"))
    )
    for facts in (sizes, network.count_nodes()):
        entries = joined(entries, facts, same_names(by))

    won = defaultdict(list)
    for row in entries.where(F.size("entries") > 0).collect():
        # In the order in which one machine breaks a tie.
        ranked = sorted(row["entries"], key=lambda entry: (entry.method == "local", models.index(entry.model)))
        found = [(entry.method == "local", entry.model, entry.length) for entry in ranked]
        winner = ranked[_native.shortest(found, row["nodes"], row["arcs"], int(row["total"] or 0))]
        won[winner.method].append((*row[: len(by)], winner.model))

    schema = T.StructType([T.StructField(name, lengths.schema[name].dataType) for name in [*by, "model"]])
    chosen = {method: F.broadcast(lengths.sparkSession.createDataFrame(rows, schema)) for method, rows in won.items()}
    return [
        replace(cuts, table=joined(cuts.table, chosen[cuts.method], same_names(schema.names), "semi"))
        for cuts in entrants
        if cuts.method in chosen
    ]
