#!/bin/sh
# For "make demo": makes a short video, encodes it, and decodes a picture from the signal.
set -eu

cvbs=$1/cvbs
demo=$1/demo

run() {
    printf '\n$ %s\n' "$*"
    "$@"
}

mkdir -p "$demo"
"$1/tools/demo_video" >"$demo/video.y4m"
run "$cvbs" encode "$demo/video.y4m" --standard pal -o "$demo/signal.wav" -y
run "$cvbs" decode "$demo/signal.wav" --square -o "$demo/picture.png" -y
printf '\nThe signal is %s, and %s is what a television would show.\n' \
    "$demo/signal.wav" "$demo/picture.png"
