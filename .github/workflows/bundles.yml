# Untested on GitHub: this has only been checked with actionlint.
name: Bundles

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  bundle:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: linux, runner: ubuntu-22.04, flags: "" }
          - { name: windows, runner: windows-latest, flags: "" }
          - { name: macos, runner: macos-latest, flags: --universal }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - if: matrix.name == 'linux'
        run: sudo apt-get update && sudo apt-get install -y pkg-config libasound2-dev libjack-jackd2-dev
      - if: matrix.name == 'macos'
        run: rustup target add x86_64-apple-darwin aarch64-apple-darwin
      - run: cargo test --workspace --locked
      - run: cargo xtask dist ${{ matrix.flags }}
      - uses: actions/upload-artifact@v4
        with:
          name: equidist-${{ matrix.name }}
          path: target/dist/*
          if-no-files-found: error
