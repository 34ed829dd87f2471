// A build back end inside the package spares each build the install of one.
const backend = (metadata) => `import os, zipfile

def build_wheel(directory, config_settings=None, metadata_directory=None):
    metadata = ${JSON.stringify(metadata)}
    name, version = (line.split(": ")[1] for line in metadata.splitlines()[1:3])
    stem = f"{name}-{version}"
    with zipfile.ZipFile(os.path.join(directory, f"{stem}-py3-none-any.whl"), "w") as wheel:
        wheel.writestr(f"{stem}.dist-info/METADATA", metadata)
        wheel.writestr(f"{stem}.dist-info/WHEEL", "Wheel-Version: 1.0\\nRoot-Is-Purelib: true\\nTag: py3-none-any\\n")
        wheel.writestr(f"{stem}.dist-info/RECORD", "")
    return f"{stem}-py3-none-any.whl"

build_editable = build_wheel
`;

export const BUILD_SYSTEM = '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n';

/** The files of a source package in `folder`. `needs` is what its build needs, and `before` is Python that it runs first. */
export function localPackage(folder, name, dependencies = [], { version = 1, needs = [], before = '' } = {}) {
  const fields = ['Metadata-Version: 2.1', `Name: ${name}`, `Version: ${version}`, 'Provides-Extra: more'];
  const metadata = [...fields, ...dependencies.map((each) => `Requires-Dist: ${each}`), ''].join('\n');
  return {
    [`${folder}/pyproject.toml`]: BUILD_SYSTEM.replace('[]', JSON.stringify(needs)),
    [`${folder}/backend.py`]: (before && `${before}\n`) + backend(metadata),
  };
}

/** Commits all that is in `folder`, and returns the commit. */
export async function commit(sandbox, folder) {
  const git = (...args) => sandbox.must('git', args, { cwd: sandbox.path(folder) });
  await git('init', '--initial-branch=main');
  await git('add', '--all');
  await git('commit', '--allow-empty', '--message=next');
  return (await git('rev-parse', 'HEAD')).stdout.trim();
}
