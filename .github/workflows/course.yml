# Tests the course on every change and once a week, and publishes the book when asked to.
# This workflow has never been run, and neither has the course on Windows or macOS.
name: Course

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 5 * * 1"
  workflow_dispatch:
    inputs:
      publish:
        description: Publish the book to GitHub Pages
        type: boolean
        default: false

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    env:
      MLCOURSE_CHROMIUM: google-chrome # already on the runner
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - name: Use the newest libraries in the weekly run
        if: github.event_name == 'schedule'
        run: echo "UV_EXCLUDE_NEWER=$(date -u +%Y-%m-%dT%H:%M:%SZ)" >> "$GITHUB_ENV"
      - run: bash .ci/run

  lowest:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - run: bash .ci/lowest

  smoke:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - name: As a student
        run: |
          python run.py start "my course" --no-launch
          python run.py score "my course/00_getting_started.ipynb"
          python run.py score --check solutions/00_getting_started.ipynb
      - name: As an instructor
        run: |
          mkdir -p inbox/ada
          cp "my course/00_getting_started.ipynb" inbox/ada/
          printf 'student_id,name\nada,Ada Byron\n' > roster.csv
          python run.py class new ../bio101 --roster roster.csv
          python run.py class release ../bio101 00
          python run.py class grade ../bio101 00 --from inbox
          python run.py class export ../bio101
          grep "^ada,.*,00_getting_started,0," ../bio101/grades.csv

  publish:
    if: inputs.publish
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: read
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - run: python run.py book --out site --repo "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY"
      - uses: actions/upload-pages-artifact@v5
        with:
          path: site
      - id: deploy
        uses: actions/deploy-pages@v5
