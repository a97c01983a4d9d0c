#!/bin/sh
# Installs, upgrades or removes HierEdge under /usr/local. The site file and the data are never touched.
#
#   sudo ./install.sh
#   sudo ./install.sh --remove
#
# With DESTDIR=/some/folder, it works on the system image in that folder.
set -eu
umask 022

usage() { sed -n '2,7s/^# \{0,1\}//p' "$0"; }
fail() { echo "install.sh: $1" >&2; exit 1; }

case $* in
  "" | --remove) ;;
  -h | --help) usage; exit ;;
  *) usage >&2; exit 2 ;;
esac

here=$(cd "$(dirname "$0")" && pwd)
[ -d "$here/files" ] || fail "run the copy in the unpacked tarball, which ./publish.sh builds."
export DPKG_ROOT="${DESTDIR:-}"
prefix=$DPKG_ROOT/usr/local
[ -n "$DPKG_ROOT" ] || [ "$(id -u)" = 0 ] || fail "run it with sudo. To only try HierEdge, run $here/files/bin/hieredge demo"
[ ! -e "$DPKG_ROOT/usr/bin/hieredge" ] || [ $# = 1 ] || fail "the .deb is installed. Upgrade that, or remove it first."

files() { (cd "$here/files" && find . -type f); }

if [ $# = 1 ]; then
  [ -e "$prefix/bin/hieredge" ] || fail "there is no $prefix/bin/hieredge to remove."
  "$here/scripts/prerm" remove
  files | while read -r file; do rm -f "$prefix/$file"; done
  rm -rf "$prefix/share/hieredge" "$prefix/share/doc/hieredge"
  "$here/scripts/postrm" purge
  exit
fi

command -v systemd-sysusers >/dev/null ||
  fail "this system has no systemd. Copy files/bin/hieredge anywhere, and have your init system start 'hieredge run'."
[ -n "$DPKG_ROOT" ] || "$here/files/bin/hieredge" --version >/dev/null ||
  fail "this binary does not run on this $(uname -m) machine. See files/share/doc/hieredge/install/installing.md."

# systemd-sysusers takes its lock in /etc, which an empty image lacks.
mkdir -p "$DPKG_ROOT/etc"

replaced=
[ ! -e "$prefix/bin/hieredge" ] || replaced=earlier
# Each file is renamed into place, so that the running agent is left alone.
files | while read -r file; do
  if [ -x "$here/files/$file" ]; then mode=755; else mode=644; fi
  install -D -m $mode "$here/files/$file" "$prefix/$file.new"
  sync "$prefix/$file.new"
  mv "$prefix/$file.new" "$prefix/$file"
done
"$here/scripts/postinst" configure "$replaced"
