"""Make pip look for a package on that package's own index, and nowhere else.

pip has no option for this. reqs puts this file on PYTHONPATH as `sitecustomize`,
so it also reaches the pips that pip starts: for `--python`, and for the
dependencies of a build. REQS_OWN_INDEXES is a JSON list of
{"package", "url", "marker"}.

A pip that cannot be steered must fail, or it would ask a public index for a
private name. So nothing here catches an exception.
"""

from __future__ import annotations

import importlib.machinery
import importlib.util
import json
import os
import re
import sys
from typing import Any

INDEXES: list[dict[str, str]] = json.loads(os.environ.get("REQS_OWN_INDEXES", "[]"))


def own_index(name: str) -> str | None:
    from pip._vendor.packaging.markers import Marker

    package = re.sub(r"[-_.]+", "-", name).lower()
    for index in INDEXES:
        if index["package"] == package and ("marker" not in index or Marker(index["marker"]).evaluate()):
            return index["url"]
    return None


def require_collector(_: Any) -> None:
    if importlib.util.find_spec("pip._internal.index.collector") is None:
        raise ImportError("this pip cannot give a package its own index")


def steer_collector(module: Any) -> None:
    scope, collector = module.SearchScope, module.LinkCollector
    general_pages, general_sources = scope.get_index_urls_locations, collector.collect_sources

    def pages(self: Any, project_name: str) -> Any:
        url = own_index(project_name)
        return general_pages(scope(find_links=[], index_urls=[url], no_index=False) if url else self, project_name)

    def sources(self: Any, project_name: str, *args: Any, **kwargs: Any) -> Any:
        found = general_sources(self, project_name, *args, **kwargs)
        return found._replace(find_links=[]) if own_index(project_name) else found

    scope.get_index_urls_locations, collector.collect_sources = pages, sources


def steer_hashes(module: Any) -> None:
    """pip-tools first asks each general index for a package's hashes, by a JSON API."""
    general = module.PyPIRepository._get_project
    module.PyPIRepository._get_project = lambda self, ireq: None if own_index(ireq.name) else general(self, ireq)


AFTER_IMPORT = {
    "pip._internal": require_collector,
    "pip._internal.index.collector": steer_collector,
    "piptools.repositories.pypi": steer_hashes,
}


class SteeringFinder:
    """Patches each module once it is imported. Which copy of pip runs is not known before that."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> Any:
        spec: Any = importlib.machinery.PathFinder.find_spec(name, path) if name in AFTER_IMPORT else None
        if spec is not None:
            spec.loader = SteeringLoader(spec.loader)
        return spec


class SteeringLoader:
    def __init__(self, loader: Any) -> None:
        self.loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self.loader, name)

    def exec_module(self, module: Any) -> None:
        self.loader.exec_module(module)
        AFTER_IMPORT[module.__name__](module)


def run_shadowed_module() -> None:
    """The system or the user may have a `sitecustomize` too."""
    others = [folder for folder in sys.path if os.path.realpath(folder) != os.path.dirname(os.path.realpath(__file__))]
    spec = importlib.machinery.PathFinder.find_spec("sitecustomize", others)
    if spec is not None and spec.loader is not None:
        spec.loader.exec_module(importlib.util.module_from_spec(spec))


sys.meta_path.insert(0, SteeringFinder())
run_shadowed_module()
