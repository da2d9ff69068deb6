name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm # Debian has Chromium as an ordinary package
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - name: Let git read a checkout that another user owns
        run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - name: Install the browser and the LaTeX that some tests need
        run: |
          apt-get update -qq
          apt-get install -y -qq --no-install-recommends chromium poppler-utils texlive-latex-recommended
      - run: make test
