#!/bin/sh
# For "make deb": builds the Debian package of TARBALL, which holds VERSION, and leaves it beside it.
set -eu
unset MAKEFLAGS MFLAGS MAKELEVEL BUILD

tarball=$1 version=$2
command -v dh >/dev/null ||
    { echo "make deb needs debhelper: run ./configure --install-deps" >&2 && exit 1; }

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 1' INT TERM
tar -xzf "$tarball" -C "$work"
source=$work/$(basename "$tarball" .tar.gz)

# Whoever builds the package is its maintainer. As for dch, DEBEMAIL may be "Name <address>".
address=${DEBEMAIL:-$(id -un)@localhost} name='Local build'
case $address in
*' <'*'>') name=${address% <*} address=${address##*<} address=${address%>} ;;
esac
maintainer="${DEBFULLNAME:-$name} <$address>"

cp -R "$source/packaging/debian" "$source/debian"
printf 'Maintainer: %s\n' "$maintainer" | sed -i '/^Source:/r /dev/stdin' "$source/debian/control"
cat "$source/LICENSE" >>"$source/debian/copyright"
cat >"$source/debian/changelog" <<END
chrontel-cvbs ($version-1) unstable; urgency=medium

  * Release $version.

 -- $maintainer  $(date -R -r "$source/configure")
END
(cd "$source" && dpkg-buildpackage --build=binary --no-sign)

for package in "$work"/*.deb; do
    mv "$package" "$(dirname "$tarball")/"
    echo "Wrote $(dirname "$tarball")/${package##*/}"
done
