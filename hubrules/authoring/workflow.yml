name: Check submissions

on: pull_request

permissions:
  contents: read

jobs:
  hubrules:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
          persist-credentials: false
      # Name the repository that has hubrules, and the commit to use.
      - uses: OWNER/hubrules@COMMIT
