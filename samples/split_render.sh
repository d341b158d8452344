#!/bin/sh
# Renders a long video as pieces, one job for each core, and joins them. The result is the same, byte
# for byte, as that of one `cvbs encode`. Needs GNU parallel.
#
#     split_render.sh INPUT FRAMES PIECE_FRAMES [OPTIONS...] > out.s16
#
# FRAMES counts output frames: the length in seconds times 25, or times 29.97.
set -eu

if [ $# -lt 3 ]; then
    echo "usage: $0 INPUT FRAMES PIECE_FRAMES [OPTIONS...] > OUTPUT" >&2
    exit 2
fi
input=$1 frames=$2 piece=$3
shift 3

awk -v frames="$frames" -v piece="$piece" 'BEGIN {
    for (start = 0; start < frames; start += piece)
        print start, (start + piece < frames ? piece : frames - start)
}' | parallel --will-cite --keep-order --halt now,fail=1 --colsep ' ' --quote \
    "${CVBS:-cvbs}" encode "$input" -o - -q --threads 1 --start '{1}' --frames '{2}' "$@"
