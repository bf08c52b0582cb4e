# For a student's repository that holds an answer and no grader. See ../platforms/github-actions.md.
name: Grade

on: push

permissions:
  contents: read
  security-events: write # Only for the upload of SARIF.

jobs:
  grade:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      # A repository that `grader release` wrote, and never the course itself.
      - id: grade
        uses: example-course/release/.github/actions/grade@main
        with:
          assignments: monitors
          fail-under: 100

      # Both of these are optional.
      - if: ${{ !cancelled() && steps.grade.outputs.sarif }}
        uses: github/codeql-action/upload-sarif@v4
        with:
          sarif_file: ${{ steps.grade.outputs.sarif }}
          category: grader
      - if: ${{ !cancelled() && steps.grade.outputs.junit }}
        uses: actions/upload-artifact@v7
        with:
          name: junit
          path: ${{ steps.grade.outputs.junit }}
