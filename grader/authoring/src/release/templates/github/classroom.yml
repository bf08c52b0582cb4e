# Grades each push, and reports the points as GitHub Classroom does.
# The grade that counts comes from your instructor's own run.
name: Autograding Tests

on:
  push:
  repository_dispatch:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: grade-${{ github.ref }}
  cancel-in-progress: true

jobs:
  run-autograding-tests:
    if: github.actor != 'github-classroom[bot]'
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - id: grade
        uses: ./.github/actions/grade
      - uses: classroom-resources/autograding-grading-reporter@v1
        env:
          PARTS_RESULTS: ${{ steps.grade.outputs.parts }}
          EARNED_RESULTS: ${{ steps.grade.outputs.earned }}
          LOST_RESULTS: ${{ steps.grade.outputs.lost }}
        with:
          runners: parts,earned,lost
