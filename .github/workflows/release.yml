name: Installers

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

jobs:
  linux:
    runs-on: ubuntu-24.04
    # A Linux build needs the glibc that it was built with, so the container decides where it runs, not the runner.
    container:
      image: python:3.11-bookworm
      # The check hides the checkout behind a mount.
      options: --cap-add SYS_ADMIN --security-opt apparmor=unconfined
    steps:
      - uses: actions/checkout@v5
      - run: .ci/system-packages
      - run: python3 packaging/build.py
      - run: packaging/check_linux.sh
      - uses: actions/upload-artifact@v6
        with:
          name: linux
          path: dist/*

  windows:
    runs-on: windows-2025
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: choco install nsis --yes --no-progress
      - run: python packaging/build.py
      - run: python packaging/check_windows.py
      - uses: actions/upload-artifact@v6
        with:
          name: windows
          path: dist/*

  macos:
    strategy:
      fail-fast: false
      matrix:
        # NumPy and SciPy have no universal wheels, so each processor gets its own disk image.
        include:
          - { runner: macos-15, processor: arm64 }
          - { runner: macos-15-intel, processor: x86_64 }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python packaging/build.py
      - name: Try the disk image
        run: |
          hdiutil attach dist/*-${{ matrix.processor }}.dmg -mountpoint "$RUNNER_TEMP/image"
          contents="$RUNNER_TEMP/image/Lifespan Lab.app/Contents"
          test -s "$contents/Resources/THIRD-PARTY-LICENCES.txt"
          python packaging/smoke.py "$contents/MacOS/lifespanlab"
      - uses: actions/upload-artifact@v6
        with:
          name: macos-${{ matrix.processor }}
          path: dist/*

  release:
    if: github.ref_type == 'tag'
    needs: [linux, windows, macos]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --repo "$GITHUB_REPOSITORY" --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
