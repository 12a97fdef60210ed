"""One visitor's analysis, and the jobs and caches that compute from it."""

__all__ = [
    "analysis",
    "cache",
    "computing",
    "exhibits",
    "jobs",
    "navigation",
    "own_families",
    "reloading",
    "series",
    "server",
    "settings",
    "state",
    "text",
    "warmup",
]
