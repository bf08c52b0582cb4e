#!/usr/bin/env bash
# Runs once, when Gradescope builds the image. Everything that needs the network happens here.
set -euo pipefail

top=${AUTOGRADER:-/autograder}
built=$top/built
cd "$top/source"

export DEBIAN_FRONTEND=noninteractive
apt-get update -qq
apt-get install -y -qq --no-install-recommends ca-certificates curl gcc libc6-dev util-linux

export RUSTUP_HOME=$built/rustup CARGO_HOME=$built/cargo
RUSTUP_TOOLCHAIN=$(sed -n 's/^rust = "\([^"]*\)".*/\1/p' release.toml)
export RUSTUP_TOOLCHAIN PATH=$CARGO_HOME/bin:$PATH
curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs |
    sh -s -- -y --no-modify-path --profile minimal --default-toolchain "$RUSTUP_TOOLCHAIN"
ln -sfn "$(rustc --print sysroot)" "$built/rust"

# The builder's memory is limited too.
export CARGO_BUILD_JOBS=2 CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$built/target}
# A student may hand in an archive.
cargo build --locked --quiet --package grader --features import/downloads
cp "$CARGO_TARGET_DIR/debug/grader" "$built/grader"

# Grading the stub builds the test libraries.
GRADER_CACHE_DIR=$built/cache "$built/grader" grade . --course . --all
rm -rf "$built/target" "$built/cache/cargo"
chown -R nobody "$built/cache"
