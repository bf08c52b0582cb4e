# Grades a class on several runners. Copy this to .github/workflows/ in a private copy of the course,
# commit the platform's download there, and start the workflow from the Actions tab. Then join the
# artifact to the term's gradebook: grader merge ARTIFACT/gradebook --course . --out ../gradebook
name: Grade a class

on:
  workflow_dispatch:
    inputs:
      submissions:
        description: The class's zip or folder, as a path in this repository
        required: true

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - run: cargo build --release --locked -p grader
      - uses: actions/upload-artifact@v7
        with:
          name: grader
          path: target/release/grader
          retention-days: 1

  shard:
    needs: build
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    env:
      SUBMISSIONS: ${{ inputs.submissions }}
      SHARD: ${{ matrix.shard }}
      SHARDS: ${{ strategy.job-total }}
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/download-artifact@v8
        with:
          name: grader
          path: bin
      - run: chmod +x bin/grader
      # The table holds students' file names, which the log would read as workflow commands.
      - run: bin/grader grade "$SUBMISSIONS" --course . --shard "$SHARD/$SHARDS" --out "shards/shard-$SHARD" >shard.log 2>&1
      - if: always()
        uses: actions/upload-artifact@v7
        with:
          name: shard-${{ matrix.shard }}
          path: |
            shards/*/records
            shard.log
          retention-days: 1

  merge:
    needs: shard
    runs-on: ubuntu-latest
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: grader
          path: bin
      - uses: actions/download-artifact@v8
        with:
          pattern: shard-*
          merge-multiple: true
      - run: chmod +x bin/grader
      - run: bin/grader merge shards/* --out gradebook >merge.log 2>&1
      - if: always()
        uses: actions/upload-artifact@v7
        with:
          name: gradebook
          path: |
            gradebook
            merge.log
          retention-days: 7
