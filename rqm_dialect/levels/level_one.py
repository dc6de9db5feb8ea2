"""Levels 0 and 1, with which every level begins."""

from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.rewrites.eliminate_identity import EliminateIdentityPass
from rqm_dialect.rewrites.fuse import FusePass
from rqm_dialect.rewrites.geodesic import GeodesicPass
from rqm_dialect.rewrites.resolve_gates import ResolveGatesPass
from rqm_dialect.rewrites.to_u1q import ToU1qPass

RESOLVE: tuple[Pass, ...] = (ResolveGatesPass(),)
LEVEL_0 = (*RESOLVE, ToU1qPass())
LEVEL_1 = (*LEVEL_0, FusePass(), EliminateIdentityPass(), GeodesicPass())
