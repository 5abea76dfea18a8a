from rosfixtures import domain, peer, start  # noqa: F401
