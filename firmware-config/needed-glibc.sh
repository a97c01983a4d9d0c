#!/usr/bin/env bash
# Prints the version of glibc that a binary needs, which depends on the machine that linked it. Warns if that is above 2.34.
set -euo pipefail

promised=2.34
needed=$(grep -aoE 'GLIBC_(2\.[0-9]+|ABI_DT_RELR)' "${1:?the binary}" | sed 's/ABI_DT_RELR/2.36/; s/GLIBC_//' | sort -V | tail -n 1)
echo "$needed"
[[ $(printf '%s\n' "$needed" $promised | sort -V | tail -n 1) == "$promised" ]] || cat >&2 <<WARNING

WARNING: $1 needs glibc $needed, not $promised, because this machine's C library is newer.
WARNING: It will NOT START on a gateway with an older glibc. Raspberry Pi OS 12 and Debian 12 have 2.36, and Ubuntu 22.04 has 2.35.
WARNING: For those, build on Debian 12, or in a container of it.

WARNING
