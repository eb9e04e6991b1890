# Packs one tarball for every platform, and runs it on each of them. A version tag also publishes it.
name: release

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  pack:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with: { node-version: 24 }
      # It fetches the pinned zig and Emscripten.
      - uses: mamba-org/setup-micromamba@v3
        with: { init-shell: none, micromamba-binary-path: /usr/local/bin/micromamba }
      - name: Match the tag with the version
        if: github.ref_type == 'tag'
        run: test "$GITHUB_REF_NAME" = "v$(node -p "require('./package.json').version")"
      # npm refuses provenance from a package that names no repository, or another one.
      - run: npm pkg set repository.type=git "repository.url=git+$GITHUB_SERVER_URL/$GITHUB_REPOSITORY.git"
      - run: npm run pack:all
      - run: sudo apt-get update && sudo apt-get install --yes qemu-user redis-server
      - run: node scripts/platforms.mjs linux wasm
      - uses: actions/upload-artifact@v7
        with: { name: package, path: "*.tgz", if-no-files-found: error }

  try:
    needs: pack
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2025]
        node: [20, 24]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with: { node-version: "${{ matrix.node }}" }
      - uses: actions/download-artifact@v8
        with: { name: package }
      - run: sh .ci/try-tarball

  # Alpine for musl, and AlmaLinux 8 for the oldest glibc that Node runs on.
  try-in-container:
    needs: pack
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm]
        container:
          - { image: "node:24-alpine", setup: "true" }
          - { image: "almalinux:8", setup: "dnf --assumeyes module install nodejs:22 && dnf --assumeyes install tar" }
    runs-on: ${{ matrix.os }}
    env:
      IMAGE: ${{ matrix.container.image }}
      SETUP: ${{ matrix.container.setup }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/download-artifact@v8
        with: { name: package }
      - run: docker run --rm --volume "$PWD:/checkout" "$IMAGE" sh -c "$SETUP && sh /checkout/.ci/try-tarball"

  publish:
    if: github.ref_type == 'tag'
    needs: [try, try-in-container]
    runs-on: ubuntu-24.04
    permissions:
      id-token: write
    steps:
      - uses: actions/setup-node@v6
        with: { node-version: 24 }
      - uses: actions/download-artifact@v8
        with: { name: package }
      # Needs this workflow to be registered as the package's trusted publisher.
      - run: npm publish ./structsolve-*.tgz
