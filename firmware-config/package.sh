#!/usr/bin/env bash
# Wraps artifacts/RUNTIME/hieredge in a .deb and a tarball, beside it. publish.sh runs this.
#
#   firmware-config/package.sh linux-arm64 arm64
set -euo pipefail
umask 022
cd "$(dirname "${BASH_SOURCE[0]}")/.."

runtime=${1:?the runtime, such as linux-arm64}
debian_arch=${2:?the Debian architecture, such as arm64}
version=$(sed -n 's:.*<Version>\(.*\)</Version>.*:\1:p' Directory.Build.props)
config=firmware-config
out=artifacts/$runtime
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

# Fills a folder with what belongs under a prefix, /usr or /usr/local.
lay_out() {
  local folder=$1 prefix=$2 page
  install -D "$out/hieredge" "$folder/bin/hieredge"
  install -Dm644 $config/hieredge.service "$folder/lib/systemd/system/hieredge.service"
  sed -i "s:/usr/:$prefix/:" "$folder/lib/systemd/system/hieredge.service"
  install -Dm644 $config/hieredge.sysusers "$folder/lib/sysusers.d/hieredge.conf"
  install -Dm644 $config/hieredge.tmpfiles "$folder/lib/tmpfiles.d/hieredge.conf"
  install -Dm644 -t "$folder/lib/udev/rules.d" $config/60-hieredge.rules
  install -Dm644 -t "$folder/share/hieredge" $config/config.txt $config/examples/*.toml docs/sample/*
  install -Dm644 -t "$folder/share/hieredge/mosquitto" $config/examples/mosquitto/*
  # The manual keeps its folders, so that its links work.
  for page in docs/*/*; do install -Dm644 "$page" "$folder/share/doc/hieredge/${page#docs/}"; done
  install -m644 LICENSE "$folder/share/doc/hieredge/copyright"
  install -m644 src/HierEdge.Agent/Outputs/Web/Page/uplot/LICENSE "$folder/share/doc/hieredge/copyright.uplot"
}

build_tarball() {
  local name=hieredge-$version-$runtime
  lay_out "$stage/$name/files" /usr/local
  install $config/install.sh "$stage/$name"
  install -D -t "$stage/$name/scripts" $config/debian/{postinst,prerm,postrm}
  tar --create --gzip --sort=name --owner=0 --group=0 --numeric-owner --file "$out/$name.tar.gz" -C "$stage" "$name"
}

build_deb() {
  local root=$stage/deb
  lay_out "$root/usr" /usr
  install -D -t "$root/DEBIAN" $config/debian/{postinst,prerm,postrm}
  # To dpkg, 1.0~rc1 comes before 1.0, and 1.0-rc1 after it.
  sed -e "s/@VERSION@/${version/-/\~}/; s/@ARCHITECTURE@/$debian_arch/; s/@GLIBC@/$glibc/" \
    -e "s/@SIZE_KIB@/$(du -sk --apparent-size "$root/usr" | cut -f1)/" $config/debian/control >"$root/DEBIAN/control"
  (cd "$root" && find usr -type f -exec md5sum {} + | sort -k2 >DEBIAN/md5sums)
  dpkg-deb --root-owner-group -Zgzip -z6 --build "$root" "$out/hieredge_${version}_$debian_arch.deb" >/dev/null
}

glibc=$(bash $config/needed-glibc.sh "$out/hieredge")
rm -f "$out"/hieredge_*.deb "$out"/hieredge-*.tar.gz
build_tarball
if command -v dpkg-deb >/dev/null; then build_deb; else echo "No .deb was built, because dpkg-deb is missing." >&2; fi
(cd "$out" && sha256sum hieredge[-_]* >SHA256SUMS)
printf '%s\n' "$out"/hieredge[-_]* "$out/SHA256SUMS"
