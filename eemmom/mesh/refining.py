"""Splits a mesh's pieces. Its segments keep their numbers, and so feeds and loads their widths."""

from dataclasses import replace

import numpy as np

from eemmom.mesh.segments import Mesh
from eemmom.mesh.vectors import between


def refined(mesh: Mesh, parts: int) -> Mesh:
    """A mesh that had one piece to a segment, with `parts` equal pieces to each."""
    start, end = mesh.nodes[mesh.ends[:, :1]], mesh.nodes[mesh.ends[:, 1:]]
    inner = between(start, end, np.arange(1, parts) / parts).reshape(-1, 3)
    added = len(mesh.nodes) + np.arange(len(inner)).reshape(len(mesh.ends), parts - 1)
    chain = np.hstack([mesh.ends[:, :1], added, mesh.ends[:, 1:]])
    pieces = mesh.pieces * parts + np.arange(parts)
    return replace(
        mesh,
        nodes=np.vstack([mesh.nodes, inner]),
        grounded=np.append(mesh.grounded, np.zeros(len(inner), bool)),
        ends=np.stack([chain[:, :-1].ravel(), chain[:, 1:].ravel()], axis=1),
        radii=np.repeat(mesh.radii, parts),
        pieces=np.where(mesh.signs[:, None] < 0, pieces[:, ::-1], pieces),
    )
