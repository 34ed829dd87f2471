# Both always run: an include can have any name, and a deleted file matches no pattern.
- id: reqs-check
  name: reqs check
  description: Verify offline that the locks are current and compatible.
  entry: reqs check
  language: node
  pass_filenames: false
  always_run: true
- id: reqs-fix
  name: reqs fix
  description: Bring the locks and unlocks up to date.
  entry: reqs fix
  language: node
  pass_filenames: false
  always_run: true
