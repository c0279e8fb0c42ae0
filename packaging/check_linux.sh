#!/usr/bin/env bash
# Install the .deb from dist/, use it and the portable archive with the checkout hidden, and uninstall it.
# Run as root; needs xvfb and xdotool.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'dpkg --purge lifespanlab >/dev/null 2>&1; rm -rf "$scratch"' EXIT
cp "$root"/packaging/{smoke,samples}.py "$scratch"
cp "$(ls -t "$root"/dist/lifespanlab_*.deb | head -1)" "$scratch/package.deb"
tar -xf "$(ls -t "$root"/dist/lifespanlab-*-linux-*.tar.xz | head -1)" -C "$scratch"
chmod a+rx "$scratch"
cd "$scratch"

apt-get install -y -qq ./package.deb >/dev/null
grep -q 'application/x-lifespanlab-project:\*.lifespan' /usr/share/mime/globs2
test -f /usr/share/applications/lifespanlab.desktop
test -f /usr/share/icons/hicolor/scalable/apps/lifespanlab.svg
for words in 'GNU LESSER GENERAL PUBLIC LICENSE' creativecommons.org/licenses/by/4.0 HarfBuzz 'ICU, which'; do
    grep -q "$words" /opt/lifespanlab/THIRD-PARTY-LICENCES.txt
done

# An empty folder covers the checkout and its .venv, for these processes only.
python=$(python3 -c 'import sys; print(sys._base_executable)')
smoke() {
    unshare --mount bash -c 'mount -t tmpfs none "$0" && exec xvfb-run -a -s "-screen 0 1366x768x24" "$@"' \
        "$root" "$python" smoke.py "$@"
}
smoke /usr/bin/lifespanlab
smoke --quick "$scratch/lifespanlab/lifespanlab"

dpkg --purge lifespanlab >/dev/null
test ! -e /opt/lifespanlab
test ! -L /usr/bin/lifespanlab
echo "The .deb installs, works and uninstalls."
