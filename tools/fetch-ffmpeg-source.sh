#!/bin/sh
# Unpacks the distribution's FFmpeg source package as DIRECTORY. Needs no root and changes no
# system file: apt gets a private list of sources, made from the machine's own.
set -eu

[ $# = 1 ] || { echo "Usage: $0 DIRECTORY" >&2 && exit 2; }
[ ! -e "$1" ] || { echo "$0: $1 already exists" >&2 && exit 1; }

fail() {
    echo "$1. Unpack an FFmpeg release yourself, and run: make ffmpeg FFMPEG_SRC=its-directory" >&2
    exit 1
}

command -v apt-get >/dev/null || fail "There is no apt-get to fetch FFmpeg's source"
command -v dpkg-source >/dev/null || fail "There is no dpkg-source (Debian package dpkg-dev)"

mkdir -p "$(dirname "$1")"
work=$(mktemp -d "$(cd "$(dirname "$1")" && pwd)/apt.XXXXXX")
trap 'rm -rf "$work"' EXIT
trap 'exit 1' INT TERM
mkdir -p "$work/sources" "$work/lists/partial" "$work/cache" "$work/download"
# Under root, apt downloads as a user of its own, who must be able to get in.
chmod 755 "$work"
chown _apt "$work/download" 2>/dev/null || true

list='' parts=''
eval "$(apt-config shell list Dir::Etc::sourcelist/f parts Dir::Etc::sourceparts/d)"
for file in "$list" "$parts"*.list; do
    [ ! -f "$file" ] || sed -n 's/^[[:space:]]*deb[[:space:]]/deb-src /p' "$file"
done >"$work/sources.list"
for file in "$parts"*.sources; do
    [ ! -f "$file" ] || sed 's/^Types:.*/Types: deb-src/' "$file" >"$work/sources/${file##*/}"
done

# An empty configuration would lose the machine's proxy, so only the places are replaced.
private_apt() {
    apt-get -qq -o Dir::Etc::sourcelist="$work/sources.list" \
        -o Dir::Etc::sourceparts="$work/sources" -o Dir::State::lists="$work/lists" \
        -o Dir::Cache="$work/cache" -c "$work/no-hooks.conf" "$@"
}
# Hooks that follow an update would touch the system's caches.
printf '#clear APT::Update::%s;\n' Pre-Invoke Post-Invoke Post-Invoke-Success >"$work/no-hooks.conf"

echo "Fetching the source package of FFmpeg"
private_apt update || true # a third-party repository need not offer sources
(cd "$work/download" && private_apt source --download-only ffmpeg) ||
    fail "apt could not fetch FFmpeg's source"
dpkg-source -q --no-check -x "$work"/download/ffmpeg_*.dsc "$work/source" # apt has checked it
mv "$work/source" "$1"
