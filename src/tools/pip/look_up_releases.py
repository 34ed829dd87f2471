"""Answer from index pages alone what pip-compile would resolve for.

`observe_pip_compile.py` loads this. pip-compile still reads the options and
writes the output; only its resolution is replaced. What the pages do not
settle goes to pip's resolver, without dependencies, which then says why.
"""

from __future__ import annotations

import zipfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from email.parser import BytesHeaderParser
from itertools import chain
from typing import Any, Callable, Iterator

from pip._internal.index.package_finder import PackageFinder
from pip._internal.req.constructors import install_req_from_line
from pip._vendor.packaging.specifiers import SpecifierSet
from pip._vendor.packaging.utils import canonicalize_name
from pip._vendor.packaging.version import Version
from piptools.resolver import BacktrackingResolver
from piptools.utils import is_pinned_requirement

# As many connections as pip keeps open to one host.
THREADS = 10


def in_parallel(work: Callable[[Any], Any], items: list[Any]) -> dict[Any, Any]:
    """The result for each item that has one."""
    with ThreadPoolExecutor(THREADS) as pool:
        results = pool.map(lambda item: (item, work(item)), items)
        return {item: result for item, result in results if result is not None}


def version_in(filename: str, name: str) -> str:
    """The version in a file's name, or nothing if the name has an unusual form."""
    if filename.endswith(".whl"):
        return filename.partition("-")[2].partition("-")[0]
    project, _, version = filename[: -len(".tar.gz")].rpartition("-")
    return version if filename.endswith(".tar.gz") and canonicalize_name(project) == name else ""


def by_release(links: Any, name: str) -> list[tuple[Version | None, list[Any]]]:
    """The files of unknown version, and then those of each release, newest first."""
    by_text = defaultdict(list)
    for link in links:
        by_text[version_in(link.filename, name)].append(link)
    releases: dict[Version, list[Any]] = defaultdict(list)
    unknown = []
    for text, files in by_text.items():
        try:
            releases[Version(text)] += files
        except ValueError:
            unknown += files
    return [(None, unknown), *sorted(releases.items(), reverse=True)]


@contextmanager
def evaluating(choose: Callable[..., list[Any]]) -> Iterator[None]:
    """Let `choose` say which files pip judges. Judging the thousands on a page costs more than fetching it."""
    original = PackageFinder.evaluate_links

    def evaluate_links(self: Any, link_evaluator: Any, links: Any) -> list[Any]:
        name = canonicalize_name(link_evaluator.project_name)
        return choose(name, by_release(links, name), lambda files: original(self, link_evaluator, files))

    setattr(PackageFinder, "evaluate_links", evaluate_links)  # noqa: B010
    try:
        yield
    finally:
        setattr(PackageFinder, "evaluate_links", original)  # noqa: B010


def is_for_other_python(link: Any, python: str) -> bool:
    """A folder of wheels has no page to give their `Requires-Python`."""
    if not (link.is_file and link.is_wheel):
        return False
    try:
        with zipfile.ZipFile(link.file_path) as wheel:
            path = next(each for each in wheel.namelist() if each.partition("/")[0].endswith(".dist-info"))
            metadata = BytesHeaderParser().parsebytes(wheel.read(f"{path.partition('/')[0]}/METADATA"))
        return not SpecifierSet(metadata.get("Requires-Python", "")).contains(python, prereleases=True)
    except (OSError, KeyError, StopIteration, ValueError, zipfile.BadZipFile):
        return False


def newest_releases(repository: Any, requirements: list[Any]) -> dict[Any, Any]:
    finder = repository.finder
    python = ".".join(map(str, finder.target_python.py_version_info))

    def down_to_first_usable(_name: str, releases: Any, evaluate: Any) -> list[Any]:
        candidates = []
        for version, files in releases:
            usable = [each for each in evaluate(files) if not is_for_other_python(each.link, python)]
            candidates += usable
            beats_older = (
                not each.link.is_yanked and (each.link.is_wheel or not finder.prefer_binary) for each in usable
            )
            if version and not version.is_prerelease and any(beats_older):
                break
        return candidates

    def newest(requirement: Any) -> Any:
        name = canonicalize_name(requirement.name)
        unyanked = [each for each in finder.find_all_candidates(name) if not each.link.is_yanked]
        return finder.make_candidate_evaluator(name).compute_best_candidate(unyanked).best_candidate

    with evaluating(down_to_first_usable):
        found = in_parallel(newest, requirements)
    return {each: install_req_from_line(f"{each.name}=={best.version}") for each, best in found.items()}


def hashes_of_pins(repository: Any, requirements: list[Any]) -> dict[Any, set[str]]:
    pins = {
        canonicalize_name(each.name): each for each in requirements if not each.link and is_pinned_requirement(each)
    }

    def only_pinned(name: str, releases: Any, evaluate: Any) -> list[Any]:
        specifier = pins[name].specifier
        # `===` tells `1.0` from `1.0.0`, which count as one release here.
        is_textual = "===" in str(specifier)
        kept = (files for version, files in releases if is_textual or not version or specifier.contains(version, True))
        # Without the release, pip must see the others to say which there are.
        return evaluate(chain.from_iterable(kept)) or evaluate(chain.from_iterable(files for _, files in releases))

    def files_of(pin: Any) -> list[Any]:
        if not any(pin.specifier.filter(each.version for each in repository.find_all_candidates(pin.name))):
            return []
        return [each.link for each in repository._get_matching_candidates(pin)]

    def listed_hash(link: Any) -> str | None:
        digest = getattr(link, "_hashes", {link.hash_name: link.hash}).get("sha256")
        return f"sha256:{digest.lower()}" if digest else None

    def hashes_of(requirement: Any) -> set[str] | None:
        if requirement.link:
            return set(repository.get_hashes(requirement))
        files = files_of(requirement)
        if not any(map(listed_hash, files)):
            # pip-tools may know another way than to download them.
            return set(repository.get_hashes(requirement)) if files else None
        return {listed_hash(link) or repository._get_file_hash(link) for link in files}

    wanted = [each for each in requirements if each.link] + list(pins.values())
    with repository.allow_all_wheels(), evaluating(only_pinned):
        return in_parallel(hashes_of, wanted)


def replace_resolution(question: str, wraps: Callable[[Any, str], Any]) -> None:
    """`question` is `newest` or `hashes`."""
    hashes: dict[Any, set[str]] = {}

    @wraps(BacktrackingResolver, "resolve")
    def resolve(original: Any, self: Any, **options: Any) -> set[Any]:
        requirements = [each for each in self.constraints if not each.constraint]
        if question == "newest":
            answers = newest_releases(self.repository, requirements)
        else:
            hashes.update(hashes_of_pins(self.repository, requirements))
            answers = {each: each for each in hashes}
        self.constraints = [each for each in self.constraints if each not in answers]
        self.options.ignore_dependencies = True
        return {*answers.values(), *(original(self, **options) if len(answers) < len(requirements) else [])}

    @wraps(BacktrackingResolver, "resolve_hashes")
    def resolve_hashes(original: Any, self: Any, requirements: set[Any]) -> dict[Any, set[str]]:
        return {**original(self, requirements - hashes.keys()), **hashes}
