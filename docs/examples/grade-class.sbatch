#!/usr/bin/env bash
# Grades a class as a Slurm job array. Run it on the login node, in the course's folder:
#
#   bash docs/examples/grade-class.sbatch submissions.zip ../gradebook --roster roster.csv
#
# It submits itself as an array of shards, and as a merge that waits for them. Options after the
# gradebook go to the merge. The nodes need `grader` and `rustc`, and the same home folder. Grade
# one answer on the login node first: the first run builds the test libraries, which needs the network.
#
#SBATCH --job-name=grade-class
#SBATCH --cpus-per-task=4
#SBATCH --mem=4G
#SBATCH --time=00:30:00
set -euo pipefail

class=$1
gradebook=$2
export SHARDS=${SHARDS:-8}

case ${STAGE:-submit} in
  submit)
    WORK=$(mktemp -d "$gradebook.shards.XXXXXX")
    export WORK
    array=$(STAGE=shard sbatch --parsable --array="1-$SHARDS" "$0" "$@")
    STAGE=merge sbatch --dependency="afterok:${array%%;*}" "$0" "$@"
    ;;
  shard)
    grader grade "$class" --course . --jobs "$SLURM_CPUS_PER_TASK" \
      --shard "$SLURM_ARRAY_TASK_ID/$SHARDS" --out "$WORK/$SLURM_ARRAY_TASK_ID"
    ;;
  merge)
    grader merge "$WORK"/* --out "$gradebook" "${@:3}"
    rm -r "$WORK"
    ;;
esac
