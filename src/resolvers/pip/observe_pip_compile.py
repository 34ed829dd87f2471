"""Run pip-compile, and report in JSON what its own output leaves out.

Usage: observe_pip_compile.py REPORT (pip-compile | pip) ARGUMENTS...

pip has read every package's metadata by the time it has resolved, and knows
which requirements collided and which request failed. Asking for these again
would cost more than the resolution. Nothing here changes what pip decides.
"""

from __future__ import annotations

import json
import os
import runpy
import sys
import traceback
from typing import Any, NoReturn

REPORT_PATH = sys.argv[1]
report: dict[str, Any] = {"metadata": {}, "causes": [], "edges": []}


def save() -> None:
    with open(REPORT_PATH, "w", encoding="utf-8") as file:
        json.dump(report, file)


def describe(requirement: Any, parent: Any) -> dict[str, Any]:
    return {
        "name": requirement.project_name,
        "requirement": requirement.format_for_error(),
        "parent": parent and parent.project_name,
        "parentVersion": parent and str(parent.version),
    }


def record_solution(result: Any) -> None:
    for candidate in result.mapping.values():
        dist = getattr(candidate, "dist", None)
        if dist is not None:
            requires = dist.metadata.get_all("Requires-Dist", [])
            report["metadata"][candidate.project_name] = [str(each) for each in requires]


def record_conflict(causes: Any, edges: list[tuple[Any, Any]]) -> None:
    report["causes"] = [describe(cause.requirement, cause.parent) for cause in causes]
    report["edges"] = [describe(*edge) for edge in edges]


def observe_resolution() -> None:
    from pip._vendor.resolvelib import ResolutionImpossible, Resolver

    resolve = Resolver.resolve

    def observed(self: Any, *args: Any, **kwargs: Any) -> Any:
        edges: list[tuple[Any, Any]] = []
        get_dependencies = self.provider.get_dependencies

        def observed_dependencies(candidate: Any) -> Any:
            for requirement in get_dependencies(candidate=candidate):
                edges.append((requirement, candidate))
                yield requirement

        self.provider.get_dependencies = observed_dependencies
        report["causes"] = []
        try:
            result = resolve(self, *args, **kwargs)
        except ResolutionImpossible as impossible:
            attempt(record_conflict, impossible.causes, edges)
            raise
        attempt(record_solution, result)
        return result

    Resolver.resolve = observed


def observe_requests() -> None:
    """pip takes a failing index for an empty one, which would move pins. Stop instead."""
    from pip._vendor.requests import Session

    send = Session.send

    def stop(url: str, reason: str, status: int | None = None) -> NoReturn:
        report["network"] = {"url": url, "reason": reason, "status": status}
        raise SystemExit(1)

    def observed(self: Any, request: Any, **kwargs: Any) -> Any:
        # pip-tools tries a JSON API for hashes, which few indexes have, and does without it.
        if request.url.endswith("/json") or not request.url.startswith("http"):
            return send(self, request, **kwargs)
        try:
            response = send(self, request, **kwargs)
        except Exception as failure:
            stop(request.url, str(failure))
        status = response.status_code
        if status >= 500 or status in (401, 407, 429):
            stop(request.url, response.reason, status)
        if status == 403:
            # Some indexes say 403 for a package they lack, so this matters only if resolving fails.
            report["forbidden"] = {"url": request.url, "reason": response.reason, "status": status}
        return response

    Session.send = observed


def attempt(observe: Any, *args: Any) -> None:
    """pip's internals may change. The caller copes with a report that has gaps."""
    try:
        observe(*args)
    except Exception:
        traceback.print_exc()


def main() -> None:
    # The script's own folder must not shadow a module.
    if sys.path[0] == os.path.dirname(os.path.abspath(__file__)):
        del sys.path[0]
    from importlib.metadata import version

    from pip._vendor.packaging.markers import default_environment
    from piptools.scripts.compile import cli

    report["pipTools"] = version("pip-tools")
    report["environment"] = default_environment()
    attempt(observe_resolution)
    attempt(observe_requests)
    del sys.argv[:2]
    if sys.argv[0] == "pip":
        runpy.run_module("pip", run_name="__main__")
    else:
        cli(prog_name="pip-compile")


if __name__ == "__main__":
    try:
        main()
    except Exception as failure:
        report["exception"] = [f"{kind.__module__}.{kind.__name__}" for kind in type(failure).__mro__]
        traceback.print_exc()
        sys.exit(1)
    finally:
        save()
