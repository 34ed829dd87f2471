name: reqs
description: Check that requirements locks are current and compatible, bring them up to date, or write build settings.
inputs:
  path:
    description: The project's folder. Several, one a line, are checked as one.
    default: .
  venv_relpath:
    description: The one venv to check. All are checked by default.
    default: ""
  fix:
    description: >-
      "true" runs `reqs fix` in place of the check, and "upgrade" runs `reqs fix --upgrade`.
      Both run packages' build code, so give the job no token that can write.
    default: "false"
  plugin_parameters:
    description: A JSON object of build settings. When given, they are written and nothing is checked.
    default: ""
  toml_file_name:
    description: The name of the settings file, which is made in the runner's temporary folder.
    default: setuptools-build.toml
outputs:
  ds_config_settings:
    description: The path of the settings file.
    value: ${{ steps.reqs.outputs.ds_config_settings }}
  report:
    description: With `fix`, the path of its report in Markdown.
    value: ${{ steps.reqs.outputs.report }}
runs:
  using: composite
  steps:
    - name: Build reqs
      shell: bash
      working-directory: ${{ github.action_path }}
      run: npm ci --no-audit --no-fund
    - id: reqs
      name: Run reqs
      shell: bash
      env:
        INPUT_PATH: ${{ inputs.path }}
        INPUT_VENV_RELPATH: ${{ inputs.venv_relpath }}
        INPUT_FIX: ${{ inputs.fix }}
        INPUT_PLUGIN_PARAMETERS: ${{ inputs.plugin_parameters }}
        INPUT_TOML_FILE_NAME: ${{ inputs.toml_file_name }}
      run: node "$GITHUB_ACTION_PATH/scripts/action.js"
