"""The workers that `--jobs` and `--cluster` ask for."""

from argparse import Namespace
from contextlib import AbstractContextManager, nullcontext

from eemmom.batch.local import Local
from eemmom.batch.workers import Workers
from eemmom.cli.common import require_extra


def workers(arguments: Namespace) -> AbstractContextManager[Workers]:
    """This machine's processes, or a connection to a cluster."""
    if arguments.cluster is None:
        return nullcontext(Local(arguments.jobs))
    require_extra("cluster", "distributed")
    from eemmom.batch.cluster import Cluster

    return Cluster(arguments.cluster)
