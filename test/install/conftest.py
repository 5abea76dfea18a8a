from rosfixtures import isolation, peer, start  # noqa: F401
