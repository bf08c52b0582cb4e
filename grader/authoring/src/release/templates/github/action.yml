name: Grade
description: >-
  Grades a checkout with the tests and the grader of the repository that holds this action.
  Marks the findings on the student's lines, and writes a job summary. Needs a Linux runner.

inputs:
  path:
    description: The student's work, a workspace or one crate.
    default: .
  assignments:
    description: The names to grade, with spaces between them. By default, all that are released.
    default: ""
  fail-under:
    description: Fail the step for a score below this percentage.
    default: "0"

outputs:
  json:
    description: The file that holds the whole result.
    value: ${{ steps.grade.outputs.json }}
  junit:
    description: The file that holds the result as JUnit XML.
    value: ${{ steps.grade.outputs.junit }}
  sarif:
    description: The file that holds the findings as SARIF.
    value: ${{ steps.grade.outputs.sarif }}
  parts:
    description: For GitHub Classroom's reporter, each part with its diagnostics.
    value: ${{ steps.grade.outputs.parts }}
  earned:
    description: For GitHub Classroom's reporter, the points earned.
    value: ${{ steps.grade.outputs.earned }}
  lost:
    description: For GitHub Classroom's reporter, the points lost.
    value: ${{ steps.grade.outputs.lost }}

runs:
  using: composite
  steps:
    - id: toolchain
      name: Install Rust
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/prepare.sh" toolchain
    - id: cache
      uses: actions/cache/restore@v5
      with:
        path: ${{ runner.temp }}/grader-built
        key: ${{ steps.toolchain.outputs.key }}
    - if: steps.cache.outputs.cache-hit != 'true'
      name: Build the grader
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/prepare.sh" build
    # Saved before any of the student's code has run, and whatever the grade.
    - if: steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v5
      with:
        path: ${{ runner.temp }}/grader-built
        key: ${{ steps.toolchain.outputs.key }}
    - id: grade
      name: Grade
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/grade.sh"
      env:
        WORK: ${{ inputs.path }}
        ASSIGNMENTS: ${{ inputs.assignments }}
        FAIL_UNDER: ${{ inputs.fail-under }}
        RUSTUP_TOOLCHAIN: ${{ steps.toolchain.outputs.rust }}
