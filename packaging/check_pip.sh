#!/usr/bin/env bash
# Install a wheel, then the last commit by its git URL, and use each from outside the checkout.
# Needs xvfb and xdotool.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
python3 -m venv venv
export PIP_CONSTRAINT="$root/constraints.txt" PIP_QUIET=1 PIP_DISABLE_PIP_VERSION_CHECK=1
smoke() { xvfb-run -a -s "-screen 0 1366x768x24" python3 "$root/packaging/smoke.py" "$@" venv/bin/lifespanlab; }

venv/bin/pip install "$(venv/bin/python "$root/packaging/wheels.py" "$scratch/wheel")"
smoke
venv/bin/pip uninstall --yes lifespanlab
venv/bin/pip install "git+file://$root"
smoke --quick
