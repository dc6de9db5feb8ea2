"""The page of `rqm-opt -t html`, which shows what the compiler did."""

from rqm_dialect.explain.explanation import Explanation

__all__ = ["Explanation"]
