"""The small things that every layer uses: errors, checks, paths, the cache and worker processes."""

__all__: list[str] = []
