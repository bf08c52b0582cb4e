#!/usr/bin/env bash
# The steps before grading: `toolchain` installs Rust and names the cache, and `build` fills it.
set -euo pipefail
cd "$(dirname "$0")/../../.."

RUSTUP_TOOLCHAIN=$(sed -n 's/^rust = "\([^"]*\)".*/\1/p' release.toml)
export RUSTUP_TOOLCHAIN
built=$RUNNER_TEMP/grader-built

case $1 in
toolchain)
    rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
    key=$({
        rustc -vV
        cat /etc/os-release
        find Cargo.toml Cargo.lock grader -type f -print0 | sort -z | xargs -0 sha256sum
    } | sha256sum)
    printf 'rust=%s\nkey=grader-%s\n' "$RUSTUP_TOOLCHAIN" "${key%% *}" >>"$GITHUB_OUTPUT"
    ;;
build)
    export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$RUNNER_TEMP/grader-target}
    cargo build --quiet --package grader
    mkdir -p "$built"
    cp "$CARGO_TARGET_DIR/debug/grader" "$built/grader"

    # Grading a stub builds the test libraries.
    stubs=(assignments/*/stub.txt)
    cp "${stubs[0]}" "$RUNNER_TEMP/stub.rs"
    GRADER_CACHE_DIR=$built/cache "$built/grader" grade "$RUNNER_TEMP/stub.rs" --course . --all >/dev/null
    rm -rf "$built/cache/cargo"
    ;;
esac
