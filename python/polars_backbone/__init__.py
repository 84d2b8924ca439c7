"""Reduce a weighted network to its most important edges, with nothing to tune."""

from polars_backbone import plot, synthetic
from polars_backbone._errors import BackboneError, BackboneWarning
from polars_backbone._expressions import disparity_pvalue, mdl_backbone, mdl_fit
from polars_backbone._graph.comparison import compare
from polars_backbone._graph.epidemics import epidemic_size, epidemic_threshold
from polars_backbone._graph.measures import evaluate, jaccard
from polars_backbone._graph.networkx import from_networkx, to_networkx
from polars_backbone._graph.overlap import weigh_by_overlap
from polars_backbone._job import Report
from polars_backbone._job.to_file import backbone_parquet
from polars_backbone._methods.filters import (
    disparity_filter,
    lans_filter,
    marginal_likelihood_filter,
    noise_corrected_backbone,
    polya_filter,
)
from polars_backbone._methods.skeletons import (
    high_salience_skeleton,
    metric_backbone,
    percolation_backbone,
    spanning_forest,
    top_k_filter,
)
from polars_backbone._native import __version__
from polars_backbone._options import (
    Correction,
    Direction,
    IfEmpty,
    Measure,
    Merge,
    Method,
    Model,
    ModelOrAuto,
    ProjectionMethod,
    Ties,
)
from polars_backbone._projection.project import project
from polars_backbone._read.matrix.arrays import from_matrix
from polars_backbone._read.scan import scan_edges
from polars_backbone._tables import backbone, merge_edges, summarize

__all__ = [
    "BackboneError",
    "BackboneWarning",
    "Correction",
    "Direction",
    "IfEmpty",
    "Measure",
    "Merge",
    "Method",
    "Model",
    "ModelOrAuto",
    "ProjectionMethod",
    "Report",
    "Ties",
    "__version__",
    "backbone",
    "backbone_parquet",
    "compare",
    "disparity_filter",
    "disparity_pvalue",
    "epidemic_size",
    "epidemic_threshold",
    "evaluate",
    "from_matrix",
    "from_networkx",
    "high_salience_skeleton",
    "jaccard",
    "lans_filter",
    "marginal_likelihood_filter",
    "mdl_backbone",
    "mdl_fit",
    "merge_edges",
    "metric_backbone",
    "noise_corrected_backbone",
    "percolation_backbone",
    "plot",
    "polya_filter",
    "project",
    "scan_edges",
    "spanning_forest",
    "summarize",
    "synthetic",
    "to_networkx",
    "top_k_filter",
    "weigh_by_overlap",
]
