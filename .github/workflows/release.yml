# Builds and tests esoc on each system, and publishes the archives for a tag such as v0.1.0.
name: release

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-22.04, ubuntu-22.04-arm, windows-2022, macos-14]
    runs-on: ${{ matrix.system }}
    steps:
      - name: Keep line endings as they are
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - name: Install Rust, with every target
        run: |
          rustup toolchain install 1.95 --profile minimal
          rustup default 1.95
          grep '^[a-z]' targets.txt | while read -r _ triples _; do rustup target add "${triples%%,*}"; done
          echo "ESOC_TARGETS=$(grep -o '^[a-z][^ ]*' targets.txt | paste -sd, -)" >> "$GITHUB_ENV"
      - name: Test
        run: cargo test --release --locked
      - name: Build a program for each target
        run: |
          mkdir programs
          target/release/esoc build examples/ether/hello.etr --target linux -o programs/hello
          target/release/esoc build examples/ether/hello.etr --target windows -o programs/hello.exe
      - uses: actions/upload-artifact@v4
        with:
          name: programs-${{ matrix.system }}
          path: programs
      - name: Pack
        if: runner.os != 'macOS'
        run: scripts/release "$(rustc --print host-tuple)"
      - uses: actions/upload-artifact@v4
        if: runner.os != 'macOS'
        with:
          name: archive-${{ matrix.system }}
          path: |
            target/dist/*.tar.gz*
            target/dist/*.zip*

  run-cross-built:
    needs: build
    strategy:
      matrix:
        include:
          - { system: ubuntu-22.04, program: hello }
          - { system: windows-2022, program: hello.exe }
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: programs-*
      - name: Run what each system has built for this one
        run: |
          for program in programs-*/${{ matrix.program }}; do
            chmod +x "$program"
            "$program" | grep Hello
          done

  publish:
    if: github.ref_type == 'tag'
    needs: run-cross-built
    runs-on: ubuntu-22.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: archive-*
          merge-multiple: true
      - name: Publish the archives
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --generate-notes ./esoc-*
