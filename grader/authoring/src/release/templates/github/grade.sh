#!/usr/bin/env bash
# Grades $WORK once, and hands the result to GitHub in each of its forms.
set -euo pipefail

course=$(cd "$(dirname "$0")/../../.." && pwd)
built=$RUNNER_TEMP/grader-built
reports=$(mktemp -d "$RUNNER_TEMP/grader-reports.XXXXXX")

chosen=()
read -rd '' -a names <<<"${ASSIGNMENTS//,/ }" || true
for name in "${names[@]}"; do
    chosen+=("--assignment=$name")
done

status=0
GRADER_CACHE_DIR=$built/cache "$built/grader" grade --course "$course" --single "${chosen[@]:---all}" \
    --fail-under "$FAIL_UNDER" --format github \
    --report "markdown=$reports/summary.md" --report "classroom=$reports/outputs" \
    --report "json=$reports/results.json" --report "junit=$reports/junit.xml" \
    --report "sarif=$reports/findings.sarif" -- "$WORK" 2>"$reports/errors" || status=$?

# A message may quote a file's name, which must not pass for a workflow command.
tr '\r' '\n' <"$reports/errors" | sed 's/^/| /; s/#/# /g'

if [[ -f $reports/findings.sarif ]]; then
    cat "$reports/summary.md" >>"$GITHUB_STEP_SUMMARY"
    {
        cat "$reports/outputs"
        echo "json=$reports/results.json"
        echo "junit=$reports/junit.xml"
        echo "sarif=$reports/findings.sarif"
    } >>"$GITHUB_OUTPUT"
fi
if ((status > 1)); then
    echo "::error title=The grader failed::This is not a zero. The log says why; run the job again, or tell your instructor."
fi
exit "$status"
