"""Run pip-compile, and report in JSON what its own output leaves out.

Usage: observe_pip_compile.py REPORT (pip-compile | pip) ARGUMENTS...

pip has read every package's metadata by the time it has resolved, and knows
which requirements collided and which request failed. Asking for these again
would cost more than the resolution.

The `observe_` functions change nothing that pip chooses, and the caller does
without one that fails. The `guard_` functions stop pip where it would go on to
a wrong lock, and the `steer_` functions add what pip has no flag for, as the
JSON in REQS_PIP_POLICY asks. If one of those cannot attach, the run fails.
"""

from __future__ import annotations

import atexit
import gc
import json
import os
import re
import runpy
import subprocess
import sys
import threading
import traceback
from collections import Counter
from typing import Any, Callable, NoReturn

SCRIPT = os.path.abspath(__file__)
REPORT_PATH = os.path.abspath(sys.argv[1])
BUILD_REPORT_PATH = os.path.join(os.path.dirname(REPORT_PATH), "build-report.json")
POLICY: dict[str, Any] = json.loads(os.environ.get("REQS_PIP_POLICY", "{}"))
# Set for the pip that installs a build's dependencies.
BUILD_ARGUMENTS = os.environ.pop("REQS_PIP_ARGUMENTS", None)

report: dict[str, Any] = {
    "metadata": {},
    "extras": {},
    "yanked": {},
    "causes": [],
    "edges": [],
    "rejected": [],
    "files": {},
    "extraIndexes": {},
    "unprepared": [],
    "forbidden": [],
    "pagesWithoutReleases": [],
}
# Every file that pip met, and its verdict on it, by package.
verdicts: dict[str, list[tuple[Any, Any]]] = {}
tries: Counter[str] = Counter()


class Latest(threading.local):
    """What this thread last asked for. Pages are read several at a time."""

    url: str | None = None
    # Of a package's page: the answer with status 200, whether it listed any file, and whether access was refused.
    page: Any = None
    has_files = False
    was_refused = False
    # How many requests went through `guard_requests`.
    requests = 0


latest = Latest()


def wraps(owner: Any, name: str) -> Callable[[Any], None]:
    """Replace a function by one that gets the original as its first argument."""
    original = getattr(owner, name)

    def replace(wrapper: Any) -> None:
        setattr(owner, name, lambda *args, **kwargs: wrapper(original, *args, **kwargs))

    return replace


def attempt(observe: Any, *args: Any) -> None:
    """pip's internals may change. The caller copes with a report that has gaps."""
    try:
        observe(*args)
    except Exception:
        traceback.print_exc()


def require_hook(was_called: bool, subject: str) -> None:
    """A hook may attach to a function that a newer pip no longer calls."""
    if not was_called:
        raise AttributeError(f"this pip handles {subject} in a way that reqs cannot check")


def tell(progress: str) -> None:
    # One write, so that the lines of two threads do not mix.
    sys.stderr.write(f"reqs: {progress}\n")
    sys.stderr.flush()


def count_try(name: str | None) -> None:
    """Stop a long search, so that reqs can ask uv instead."""
    if name and BUILD_ARGUMENTS is None:
        tries[name] += 1
        if tries[name] > POLICY.get("maxTries", float("inf")):
            report["stuckOn"] = name
            raise SystemExit(1)


def describe(requirement: Any, parent: Any) -> dict[str, Any]:
    asked = requirement.get_candidate_lookup()[1]
    specifier = asked.specifier if asked else getattr(requirement, "specifier", None)
    return {
        "name": requirement.project_name,
        "requirement": requirement.format_for_error(),
        "specifier": None if specifier is None else str(specifier),
        "parent": parent and parent.project_name,
        "parentVersion": parent and str(parent.version),
    }


def explains_graph(requires_dist: list[str], children: Any) -> bool:
    """Whether these lines name every package that pip took for a dependency."""
    from pip._vendor.packaging.utils import canonicalize_name

    named = {canonicalize_name(re.split(r"[^\w.-]", line.strip())[0]) for line in requires_dist}
    # pip's name for the interpreter starts with `<`.
    return all(child.split("[")[0] in named for child in children if not child.startswith("<"))


def record_solution(result: Any) -> None:
    for key, candidate in result.mapping.items():
        dist, name = getattr(candidate, "dist", None), candidate.project_name
        if dist is not None:
            requires_dist = [str(each) for each in dist.metadata.get_all("Requires-Dist", [])]
            # The caller reads the metadata of a package that is left out.
            if explains_graph(requires_dist, result.graph.iter_children(key)):
                report["metadata"][name] = requires_dist
            report["extras"][name] = [str(each) for each in dist.metadata.get_all("Provides-Extra", [])]
            if candidate.source_link and candidate.source_link.is_yanked:
                report["yanked"][name] = candidate.source_link.yanked_reason


def record_conflict(causes: Any, edges: list[tuple[Any, Any]]) -> None:
    report["causes"] = [describe(cause.requirement, cause.parent) for cause in causes]
    report["edges"] = [describe(*edge) for edge in edges]
    contested = {cause.requirement.project_name for cause in causes}
    for name in contested | {parent.project_name for _, parent in edges if parent}:
        report["files"][name] = [
            {"file": link.filename, "verdict": kind.name, "detail": detail, "yanked": link.yanked_reason}
            for link, (kind, detail) in verdicts.get(name, [])
            if name in contested or kind.name == "requires_python_mismatch"
        ]


def record_rejection(criterion: Any) -> None:
    for requirement, parent in criterion.information:
        for name in [requirement.project_name, parent and parent.project_name]:
            if name and name not in report["rejected"]:
                report["rejected"].append(name)


def observe_resolution() -> None:
    from pip._vendor.resolvelib import Resolver

    @wraps(Resolver, "resolve")
    def resolve(original: Any, self: Any, *args: Any, **kwargs: Any) -> Any:
        edges: list[tuple[Any, Any]] = []
        report["causes"] = []

        @wraps(self.provider, "get_dependencies")
        def dependencies(original: Any, candidate: Any) -> Any:
            for requirement in original(candidate=candidate):
                edges.append((requirement, candidate))
                yield requirement

        # The last conflict is often not the one that ruled out the best release.
        self.reporter.rejecting_candidate = lambda criterion, candidate: attempt(record_rejection, criterion)
        try:
            result = original(self, *args, **kwargs)
        except Exception as failure:
            attempt(record_conflict, getattr(failure, "causes", []), edges)
            raise
        attempt(record_solution, result)
        return result


def observe_files() -> None:
    from pip._internal.index.package_finder import LinkEvaluator
    from pip._vendor.packaging.utils import canonicalize_name

    @wraps(LinkEvaluator, "evaluate_link")
    def evaluate(original: Any, self: Any, link: Any) -> Any:
        verdict = original(self, link)
        verdicts.setdefault(canonicalize_name(self.project_name), []).append((link, verdict))
        return verdict


def stop(url: str, reason: str, status: int | None = None) -> NoReturn:
    report["network"] = {"url": url, "reason": reason, "status": status}
    raise SystemExit(1)


def own_class_names(failure: BaseException) -> list[str]:
    """The class of an exception, and its bases."""
    return [f"{kind.__module__}.{kind.__name__}" for kind in type(failure).__mro__]


def class_names(failure: BaseException | None) -> list[str]:
    """Like `own_class_names`, with the exceptions that led to it."""
    return [] if failure is None else own_class_names(failure) + class_names(failure.__cause__ or failure.__context__)


def stop_if_transfer_failed(failure: Exception, is_from_index: bool) -> None:
    kinds = {name.rsplit(".", 1)[1] for name in class_names(failure)}
    if latest.url and kinds & {"IncompleteDownloadError", "IncompleteRead", "ProtocolError", "ReadTimeoutError"}:
        stop(latest.url, "the download was cut short")
    if latest.url and is_from_index and "HashMismatch" in kinds:
        stop(latest.url, "the file does not have the hash that the index gives")
    if latest.url and is_from_index and "NetworkConnectionError" in kinds:
        stop(latest.url, str(failure), getattr(getattr(failure, "response", None), "status_code", None))


def guard_preparation() -> None:
    from pip._internal.resolution.resolvelib.candidates import _InstallRequirementBackedCandidate

    @wraps(_InstallRequirementBackedCandidate, "_prepare")
    def prepare(original: Any, self: Any) -> Any:
        count_try(self._name)
        tell(f"reading {self._name or ''} {self._version or ''}")
        try:
            return original(self)
        except Exception as failure:
            # Only a file that an index lists has a version before it is read.
            stop_if_transfer_failed(failure, self._version is not None and not self._link.is_file)
            version = self._version and str(self._version)
            entry = {"name": self._name, "version": version, "exception": class_names(failure), "reason": str(failure)}
            report["unprepared"].append(entry)
            raise


def guard_requests() -> None:
    """pip takes a failing index for an empty one, which would move pins. Stop instead."""
    from pip._vendor.requests import Session

    @wraps(Session, "send")
    def send(original: Any, self: Any, request: Any, **kwargs: Any) -> Any:
        # pip-tools tries a JSON API for hashes, which few indexes have, and does without it.
        if request.url.endswith("/json") or not request.url.startswith("http"):
            return original(self, request, **kwargs)
        tell(f"{request.method} {request.url}")
        latest.url = request.url
        latest.requests += 1
        is_page = "text/html" in request.headers.get("Accept", "")
        if POLICY.get("refresh") and is_page:
            request.headers["Cache-Control"] = "max-age=0"
        try:
            response = original(self, request, **kwargs)
        except Exception as failure:
            stop(request.url, str(failure))
        status = response.status_code
        if status == 200 and is_page:
            latest.page = response
        elif status >= 400 and not is_page and POLICY.get("lookUp") == "hashes":
            # pip-tools would hash the error page.
            stop(request.url, response.reason, status)
        elif status == 403:
            latest.was_refused = True
            # Some indexes say 403 for a package they lack, so the caller judges this.
            report["forbidden"].append({"url": request.url, "reason": response.reason, "status": status})
        elif status >= 400 and status not in (404, 405, 410, 416):
            stop(request.url, response.reason, status)
        # Without this, urllib3 1 takes half a file for a whole one.
        response.raw.enforce_content_length = True
        return response


def steer_indexes() -> None:
    """Note what each extra index has. Under `first`, stop at the first index that has the name."""
    from pip._internal.index import package_finder
    from pip._internal.models.search_scope import SearchScope
    from pip._vendor.packaging.utils import canonicalize_name

    found_on: dict[str, str] = {}
    read: set[str] = set()

    @wraps(package_finder, "parse_links")
    def parse_links(original: Any, page: Any) -> Any:
        try:
            links = list(original(page))
        except ValueError:
            stop(page.url, "the page cannot be read")
        latest.has_files = bool(links)
        return links

    @wraps(SearchScope, "get_index_urls_locations")
    def extras_first(original: Any, self: Any, name: str) -> Any:
        pages = original(self, name)
        return pages[1:] + pages[:1] if POLICY.get("firstIndex") else pages

    @wraps(package_finder.PackageFinder, "find_all_candidates")
    def find_all(original: Any, self: Any, project_name: str) -> Any:
        candidates = original(self, project_name)
        is_from_page = any(str(each.link.comes_from).startswith("http") for each in candidates)
        require_hook(canonicalize_name(project_name) in read or not is_from_page, "index pages")
        return candidates

    @wraps(package_finder.PackageFinder, "process_project_url")
    def read_page(original: Any, self: Any, project_url: Any, link_evaluator: Any) -> Any:
        name, url = canonicalize_name(link_evaluator.project_name), project_url.url.rstrip("/")
        read.add(name)
        if url not in [page.rstrip("/") for page in self.search_scope.get_index_urls_locations(name)]:
            return original(self, project_url, link_evaluator)
        if POLICY.get("firstIndex") and found_on.get(name, url) != url:
            return []
        tell(f"reading {name}")
        latest.page, latest.has_files, latest.was_refused = None, False, False
        requests = latest.requests
        candidates = original(self, project_url, link_evaluator)
        require_hook(latest.requests > requests or not url.startswith("http"), "requests")
        require_hook(latest.has_files or not candidates, "index pages")
        if latest.page is not None and not candidates:
            body = latest.page.content.decode("utf-8", "replace")
            report["pagesWithoutReleases"].append({"name": name, "url": f"{url}/", "body": body})
        # An index that refused access may still have the package.
        if latest.page is not None or latest.has_files or latest.was_refused:
            found_on[name] = url
        index = url.rsplit("/", 1)[0]
        is_extra = index in [each.rstrip("/") for each in self.index_urls[1:] if each != self.index_urls[0]]
        if latest.has_files and not POLICY.get("lookUp") and is_extra:
            report["extraIndexes"].setdefault(name, {})[index] = sorted({str(each.version) for each in candidates})
        return candidates


def steer_cooldown() -> None:
    from pip._internal.index.package_finder import PackageFinder
    from pip._vendor.packaging.utils import canonicalize_name

    @wraps(PackageFinder, "make_link_evaluator")
    def evaluator_for(original: Any, self: Any, project_name: str) -> Any:
        evaluator = original(self, project_name)
        if canonicalize_name(project_name) in POLICY["exempt"]:
            if not hasattr(evaluator, "_uploaded_prior_to"):
                raise AttributeError("this pip cannot exempt a package, as `exclude_newer_except` asks")
            evaluator._uploaded_prior_to = None
        return evaluator


def steer_builds() -> None:
    """Run the pip that installs a build's dependencies under this script too, and unisolated builds in the venv."""

    @wraps(subprocess.Popen, "__init__")
    def start(original: Any, self: Any, args: Any, *rest: Any, **options: Any) -> None:
        is_python = isinstance(args, list) and len(args) > 2 and args[0] == sys.executable
        script = os.path.basename(str(args[1])) if is_python else ""
        if script == "__pip-runner__.py":
            # The arguments hold the indexes' passwords, and anyone can read a process's arguments.
            options["env"] = {**(options.get("env") or os.environ), "REQS_PIP_ARGUMENTS": json.dumps(args[2:])}
            args = [sys.executable, SCRIPT, BUILD_REPORT_PATH, "pip"]
        elif script == "_in_process.py" and POLICY.get("buildPython"):
            args = [POLICY["buildPython"], *args[1:]]
        original(self, args, *rest, **options)


def load(name: str) -> dict[str, Any]:
    """A module beside this one. It is not imported, since this folder is not on the path and may not be written to."""
    path = os.path.join(os.path.dirname(SCRIPT), f"{name}.py")
    module: dict[str, Any] = {"__name__": name}
    with open(path, encoding="utf-8") as file:
        exec(compile(file.read(), path, "exec"), module)
    return module


def steer_to_look_up() -> None:
    load("look_up_releases")["replace_resolution"](POLICY["lookUp"], wraps)

    from piptools.repositories import PyPIRepository

    @wraps(PyPIRepository, "_get_file_hash")
    def hash_file(original: Any, self: Any, link: Any) -> Any:
        try:
            return original(self, link)
        except Exception as failure:
            stop_if_transfer_failed(failure, False)
            raise


def main() -> None:
    # The script's own folder must not shadow a module.
    if sys.path[0] == os.path.dirname(SCRIPT):
        del sys.path[0]
    from importlib.metadata import version

    from pip._vendor.packaging.markers import default_environment

    if BUILD_ARGUMENTS is None:
        from piptools.scripts.compile import cli

        report["pipTools"] = version("pip-tools")
    report["environment"] = default_environment()
    attempt(observe_resolution)
    attempt(observe_files)
    guard_preparation()
    guard_requests()
    steer_builds()
    steer_indexes()
    if POLICY.get("lookUp") and BUILD_ARGUMENTS is None:
        steer_to_look_up()
    elif BUILD_ARGUMENTS is None:
        attempt(lambda: load("prefetch_pages")["attach"](wraps, attempt))
    if POLICY.get("exempt"):
        steer_cooldown()
    sys.argv = sys.argv[2:] + json.loads(BUILD_ARGUMENTS or "[]")
    if sys.argv[0] == "pip":
        runpy.run_module("pip", run_name="__main__")
    else:
        cli(prog_name="pip-compile")


def save() -> None:
    """Of the pips that install build dependencies, only the first to fail reports."""
    has_failed = report["causes"] or "network" in report
    if BUILD_ARGUMENTS is None or (has_failed and not os.path.exists(REPORT_PATH)):
        with open(REPORT_PATH, "w", encoding="utf-8") as file:
            json.dump(report, file)


def collect_less() -> None:
    """Garbage collection takes a quarter of a short run: while pip is imported, and once more at exit."""
    if sys.implementation.name == "cpython":
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)


if __name__ == "__main__":
    collect_less()
    try:
        main()
    except Exception as failure:
        report["exception"] = own_class_names(failure)
        traceback.print_exc()
        stop_if_transfer_failed(failure, False)
        sys.exit(1)
    finally:
        save()
