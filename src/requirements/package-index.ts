import type { Marker } from '../standards/markers.ts';

/** The one index that a package is taken from. */
export interface PackageIndex {
  /** As written, placeholders included. Absent when only a variable such as `UV_INDEX` can give the name a URL. */
  url?: string;
  /** Its `[[tool.uv.index]]` table. uv finds credentials by the `name`. Absent for one of `package_indexes`. */
  table?: { name: string } & Record<string, unknown>;
}

/** That a package has an index of its own, in the environments of `marker`. */
export interface OwnIndex extends PackageIndex {
  package: string;
  marker?: Marker;
}
