name: hubrules
description: Check a change to a forecast hub by the rules of its base. It needs no token and runs none of the change's code.

inputs:
  path:
    description: The hub's folder, if it is not the repository's root.
    default: .
  hub:
    description: A bundled hub's name or a config's path, if the hub has no config in its own folder.
    default: ""
  strict:
    description: Set to true to fail on warnings too.
    default: "false"

runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@v5
      with:
        python-version: "3.12"
        update-environment: false

    # -I keeps the checkout off Python's path, where a submitted venv.py or pip.py would be run.
    - name: Install hubrules
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
      run: |
        cd "$RUNNER_TEMP"
        "$PYTHON" -I -m venv hubrules
        [ -d hubrules/bin ] || mv hubrules/Scripts hubrules/bin
        hubrules/bin/python -I -m pip install --quiet --disable-pip-version-check "$GITHUB_ACTION_PATH"

    # The event's values come in through the environment, so that the shell never reads them as code.
    - name: Check the change
      shell: bash
      working-directory: ${{ inputs.path }}
      env:
        HUB: ${{ inputs.hub }}
        STRICT: ${{ inputs.strict }}
        BASE: ${{ github.event.pull_request.base.ref }}
        SENT_AT: ${{ github.event.pull_request.updated_at }}
        SENT_BY: ${{ github.event.pull_request.user.login }}
      run: |
        if [ -z "$BASE" ] || [ -z "$SENT_AT" ]; then
          echo "::error::This action checks pull requests, and this event is not one."
          exit 2
        fi
        options=(--since "refs/remotes/origin/$BASE" --submitted-at "$SENT_AT" "--submitted-by=$SENT_BY" --format github)
        [ -z "$HUB" ] || options+=("--hub=$HUB")
        [ "$STRICT" != true ] || options+=(--strict)
        "$RUNNER_TEMP/hubrules/bin/python" -I -m hubrules validate "${options[@]}"
