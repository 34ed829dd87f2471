"""Fetch index pages several at a time, just before pip asks for them one by one.

`observe_pip_compile.py` loads this. Only the pages of requirements, and of the
dependencies of a release that pip is taking up, are fetched: pip reads all of
those anyway. pip's finder still does the reading, so its choices are the same.
"""

from __future__ import annotations

from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Callable

from pip._internal.resolution.resolvelib.provider import PipProvider
from pip._internal.resolution.resolvelib.resolver import Resolver
from pip._vendor.packaging.utils import canonicalize_name

# pip keeps ten connections open to one host, and needs one for its downloads.
THREADS = 9


def attach(wraps: Callable[[Any, str], Any], attempt: Callable[..., None]) -> None:
    pool = ThreadPoolExecutor(THREADS)
    pages: dict[str, Future[Any]] = {}
    # The name of a package that comes from a URL may be private, and must not reach an index.
    from_urls: set[str] = set()
    readers: list[Callable[[str], Any]] = []

    def prefetch(wanted: list[tuple[str, Any]]) -> None:
        from_urls.update(canonicalize_name(name) for name, url in wanted if url)
        for name in (canonicalize_name(name) for name, _ in wanted):
            if readers and name not in pages and name not in from_urls:
                pages[name] = pool.submit(readers[0], name)

    def prefetch_roots(finder: Any, roots: list[Any]) -> None:
        # A path's name is not known until it is built.
        if not finder.index_urls or not all(each.name for each in roots):
            return
        readers.append(finder.find_all_candidates)

        @wraps(finder, "find_all_candidates")
        def find_all(original: Any, project_name: str) -> Any:
            page = pages.get(project_name)
            return page.result() if page else original(project_name)

        prefetch([(each.name, each.link) for each in roots if each.link or not each.constraint])

    def prefetch_dependencies(candidate: Any) -> None:
        dist = getattr(getattr(candidate, "base", candidate), "dist", None)
        if dist is not None:
            prefetch([(each.name, each.url) for each in dist.iter_dependencies(getattr(candidate, "extras", ()))])

    @wraps(Resolver, "resolve")
    def resolve(original: Any, self: Any, root_reqs: list[Any], *args: Any, **kwargs: Any) -> Any:
        # pip resolves the dependencies of a build within another resolution, and with another finder.
        if readers:
            return original(self, root_reqs, *args, **kwargs)
        attempt(lambda: prefetch_roots(self.factory._finder, root_reqs))
        try:
            return original(self, root_reqs, *args, **kwargs)
        finally:
            for page in pages.values():
                page.cancel()
            pool.shutdown()

    @wraps(PipProvider, "get_dependencies")
    def dependencies(original: Any, self: Any, candidate: Any) -> Any:
        attempt(prefetch_dependencies, candidate)
        return original(self, candidate)
