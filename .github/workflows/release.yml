name: Installers

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"

      - name: Install Linux tools
        if: runner.os == 'Linux'
        run: sudo .ci/system-packages
      - name: Install NSIS
        if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress

      - run: python packaging/build.py

      - name: Try the .deb and the archive
        if: runner.os == 'Linux'
        run: sudo packaging/check_linux.sh
      - name: Try the Windows installer
        if: runner.os == 'Windows'
        run: |
          $folder = "$env:LOCALAPPDATA\Programs\Lifespan Lab"
          Start-Process (Get-Item dist\*-setup.exe).FullName /S -Wait
          python packaging\smoke.py "$folder\lifespanlab.exe"
          if ($LASTEXITCODE) { exit 1 }
          Start-Process "$folder\Uninstall.exe" /S -Wait
          if (Test-Path "$folder\lifespanlab.exe") { exit 1 }
      - name: Try the disk image
        if: runner.os == 'macOS'
        run: |
          hdiutil attach dist/*.dmg -mountpoint "$RUNNER_TEMP/image"
          python packaging/smoke.py "$RUNNER_TEMP/image/Lifespan Lab.app/Contents/MacOS/lifespanlab"

      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: dist/*

  release:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --repo "$GITHUB_REPOSITORY" --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
