"""Writes what this interpreter is and where it looks for packages, as JSON, to the file that argv[1] names."""

from __future__ import annotations

import json
import os
import platform
import sys
import sysconfig


def marker_environment() -> dict[str, str]:
    """The variables of PEP 508. The venv may have no `packaging` to ask."""
    release = sys.implementation.version
    suffix = "" if release.releaselevel == "final" else f"{release.releaselevel[0]}{release.serial}"
    return {
        "implementation_name": sys.implementation.name,
        "implementation_version": f"{release.major}.{release.minor}.{release.micro}{suffix}",
        "os_name": os.name,
        "platform_machine": platform.machine(),
        "platform_python_implementation": platform.python_implementation(),
        "platform_release": platform.release(),
        "platform_system": platform.system(),
        "platform_version": platform.version(),
        "python_full_version": platform.python_version().rstrip("+"),
        "python_version": ".".join(platform.python_version_tuple()[:2]),
        "sys_platform": sys.platform,
        "extra": "",
    }


own = sorted({os.path.realpath(sysconfig.get_path(name)) for name in ("purelib", "platlib")})
with open(sys.argv[1], "w", encoding="utf-8") as file:
    json.dump(
        {
            "prefix": None if sys.prefix == sys.base_prefix else sys.prefix,
            "environment": marker_environment(),
            "isMusl": sys.platform == "linux" and platform.libc_ver()[0] != "glibc",
            "siteFolders": own,
            "otherFolders": [folder for folder in sys.path if os.path.realpath(folder) not in own],
        },
        file,
    )
