name: test

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-24.04
    container:
      image: node:20-bookworm
      # The sanitizers turn off address randomisation, which the default profile forbids.
      options: --security-opt seccomp=unconfined
    steps:
      - uses: actions/checkout@11bd71901bbe5b1630ceea73d27597364c9af683 # v4.2.2
      - run: git config --global --add safe.directory '*'
      # The image has Node, npm 10, git, Python and g++. .ci/run takes the rest from Debian and conda-forge.
      - run: npm install --global npm@11
      - uses: mamba-org/setup-micromamba@f457c30a868e4760d3a6fcea5f25dc655b8edf39 # v3
        with:
          init-shell: none
          generate-run-shell: false
      - run: bash .ci/run
      - run: npm run test:asan
      - run: apt-get update && apt-get install -y --no-install-recommends qemu-user g++-aarch64-linux-gnu chromium
      - run: npm run test:native
      - run: npm run test:runtimes

  # Compiles with each system's own compiler: GCC, Clang and MSVC.
  from-source:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, windows-2025]
        node: [20, 24]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@11bd71901bbe5b1630ceea73d27597364c9af683 # v4.2.2
      - uses: actions/setup-node@49933ea5288caeca8642d1e84afbd3f7d6820020 # v4.4.0
        with:
          node-version: ${{ matrix.node }}
      - run: npm ci
      - run: npm test

  pack:
    runs-on: ubuntu-24.04
    env:
      ZIG_URL: https://ziglang.org/download/0.12.0/zig-linux-x86_64-0.12.0.tar.xz
      ZIG_SHA256: c7ae866b8a76a568e2d5cfd31fe89cdb629bdd161fdd5018b29a4a0a17045cad
    steps:
      - uses: actions/checkout@11bd71901bbe5b1630ceea73d27597364c9af683 # v4.2.2
      - uses: actions/setup-node@49933ea5288caeca8642d1e84afbd3f7d6820020 # v4.4.0
        with:
          node-version: 24
      - name: Fetch the official Zig
        working-directory: ${{ runner.temp }}
        run: |
          curl -fsSL "$ZIG_URL" -o zig.tar.xz
          echo "$ZIG_SHA256  zig.tar.xz" | sha256sum --check
          mkdir zig && tar xf zig.tar.xz -C zig --strip-components 1
          echo "$PWD/zig" >> "$GITHUB_PATH"
      - run: npm ci
      - run: npm run prebuilds
      # npm does not run this check when it publishes a tarball.
      - run: npm run prepublishOnly
      # Provenance requires the package to name the repository that built it.
      - run: npm pkg set repository.type=git repository.url="git+$GITHUB_SERVER_URL/$GITHUB_REPOSITORY.git"
      - run: npm pack --ignore-scripts && mv saltern-*.tgz saltern.tgz
      - uses: actions/upload-artifact@ea165f8d65b6e75b540449e92b4886f43607fa02 # v4.6.2
        with:
          name: tarball
          path: saltern.tgz

  prebuilt:
    needs: pack
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2025, windows-11-arm]
        node: [20, 22, 24]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@11bd71901bbe5b1630ceea73d27597364c9af683 # v4.2.2
      - uses: actions/setup-node@49933ea5288caeca8642d1e84afbd3f7d6820020 # v4.4.0
        with:
          node-version: ${{ matrix.node }}
      - uses: actions/download-artifact@d3f86a106a0bac45b974a628896c90dbdf5c8093 # v4.3.0
        with:
          name: tarball
      - run: sh test/platforms/from-tarball.sh saltern.tgz
        shell: bash

  prebuilt-in-container:
    needs: pack
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, platform: linux/amd64, image: "node:22-alpine" }
          - { os: ubuntu-24.04-arm, platform: linux/arm64, image: "node:22-alpine" }
          - { os: ubuntu-24.04-arm, platform: linux/arm/v7, image: "node:22-alpine" }
          - { os: ubuntu-24.04-arm, platform: linux/arm/v7, image: "node:22-bookworm-slim" }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@11bd71901bbe5b1630ceea73d27597364c9af683 # v4.2.2
      - uses: actions/download-artifact@d3f86a106a0bac45b974a628896c90dbdf5c8093 # v4.3.0
        with:
          name: tarball
      - run: >
          docker run --rm --platform ${{ matrix.platform }} -v "$PWD:/src:ro" -w /src
          ${{ matrix.image }} sh test/platforms/from-tarball.sh saltern.tgz
