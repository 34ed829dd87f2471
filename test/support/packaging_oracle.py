"""Answers JSON questions on standard input with Python's own `packaging`."""

import json
import sys

from packaging.markers import Marker
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name
from packaging.version import Version


def requirement(text):
    parsed = Requirement(text)
    return {
        "name": canonicalize_name(parsed.name),
        "extras": sorted({canonicalize_name(extra) for extra in parsed.extras}),
        "url": parsed.url,
        "hasMarker": parsed.marker is not None,
        "accepts": [parsed.specifier.contains(each, prereleases=True) for each in ("0.1", "1", "1.1", "2", "10")],
    }


QUESTIONS = {
    "name": canonicalize_name,
    "version": lambda text: str(Version(text)),
    "order": lambda a, b: (Version(a) > Version(b)) - (Version(a) < Version(b)),
    "contains": lambda clauses, version: SpecifierSet(clauses).contains(version, prereleases=True),
    "satisfiable": lambda clauses: not SpecifierSet(clauses, prereleases=True).is_unsatisfiable(),
    "marker": lambda text, environment: Marker(text).evaluate(environment),
    "requirement": requirement,
}


def answer(arguments):
    try:
        return QUESTIONS[sys.argv[1]](*arguments)
    except ValueError:
        return None


json.dump([answer(arguments) for arguments in json.load(sys.stdin)], sys.stdout)
