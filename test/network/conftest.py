from rosfixtures import domain, start  # noqa: F401
