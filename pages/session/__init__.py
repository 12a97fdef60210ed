"""One visitor's data and settings, and the jobs and caches that compute from them."""

__all__ = [
    "analysis",
    "cache",
    "comparing",
    "dataset",
    "exhibits",
    "identification",
    "jobs",
    "navigation",
    "own_families",
    "reloading",
    "server",
    "settings",
    "split",
    "splits",
    "state",
    "text",
    "treatment",
    "uncertainty",
    "upload",
    "warmup",
]
