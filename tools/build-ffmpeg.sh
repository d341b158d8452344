#!/bin/sh
# For "make ffmpeg": builds BUILD/ffmpeg, with the filters and BUILD/libcvbs.a in it, from a private
# copy of an FFmpeg tree. With "configure" after BUILD it stops when the tree is configured.
#
# The environment gives CC, LIBS (what libcvbs.a needs), VERSION and JOBS; and FFMPEG_SRC,
# FFMPEG_TRIMMED and FFMPEG_CONFIGURE, which are remembered from one run to the next.
set -eu
unset MAKEFLAGS MFLAGS MAKELEVEL # our variables mean other things to FFmpeg's makefiles

build=$1
tree=$build/ffmpeg-tree
memory=$tree/.cvbs

# Enough for the tests and the examples in the manual, and several times quicker to build.
trimmed_flags='--disable-everything --disable-autodetect --disable-network --enable-zlib
    --enable-protocol=file,pipe,fd --enable-indev=lavfi
    --enable-demuxer=mov,matroska,mpegts,nut,yuv4mpegpipe,rawvideo,image2,image_png_pipe
    --enable-parser=h264,mpegvideo,png
    --enable-decoder=h264,mpeg2video,ffv1,png,rawvideo,wrapped_avframe
    --enable-muxer=rawvideo,nut,framecrc,null,image2
    --enable-encoder=rawvideo,wrapped_avframe,png
    --enable-filter=chrontel_cvbs,chrontel_cvbs_src,scale,sendcmd,setpts,split'

recall() {
    cat "$memory/$1" 2>/dev/null || true
}

copy_source() {
    [ -f "$1/libavfilter/allfilters.c" ] ||
        { echo "FFMPEG_SRC=$1 is not an FFmpeg source tree" >&2 && exit 1; }
    [ "$1" != "$(cd "$tree" 2>/dev/null && pwd)" ] ||
        { echo "FFMPEG_SRC=$1 is where the copy goes; name another tree" >&2 && exit 1; }
    rm -rf "$tree"
    mkdir -p "$tree"
    (cd "$1" && tar -cf - --exclude=.git --exclude='*.[oad]' .) | tar -xf - -C "$tree"
    chmod -R u+w "$tree"
}

# Recalled first, since a new source replaces the tree that remembers them.
trimmed=${FFMPEG_TRIMMED:-$(recall trimmed)}
extra=${FFMPEG_CONFIGURE-$(recall extra)}
source=${FFMPEG_SRC-$(recall source)}
[ ! -d "$source" ] || source=$(cd "$source" && pwd)
if [ ! -f "$memory/source" ] || [ "$source" != "$(recall source)" ]; then
    if [ -n "$source" ]; then
        copy_source "$source"
    else
        rm -rf "$tree"
        tools/fetch-ffmpeg-source.sh "$tree"
    fi
    mkdir -p "$memory"
    echo "$source" >"$memory/source"
fi
filters/add-to-ffmpeg.sh "$tree" "$build/filters/cvbs_avoptions.h" >/dev/null

# Relative paths, since FFmpeg's build cannot bear a space in one.
ln -sfn "$PWD/libencode/include" "$memory/include"
cat >"$memory/cvbs.pc" <<END
Name: cvbs
Description: libcvbs in its build directory
Version: $VERSION
Cflags: -I.cvbs/include
Libs: -L.. -l:libcvbs.a $LIBS
END

flags='--enable-libcvbs --disable-doc --disable-debug --disable-ffplay --disable-ffprobe'
[ "${trimmed:-0}" = 0 ] || flags="$flags $trimmed_flags"
command -v nasm >/dev/null || flags="$flags --disable-x86asm"
flags="$flags $extra"

if [ "$CC $LIBS $flags" != "$(recall configured)" ]; then
    echo "Configuring FFmpeg $(cat "$tree/RELEASE") in $tree"
    rm -f "$memory/configured"
    # shellcheck disable=SC2086 # a list of words
    (cd "$tree" && unset CFLAGS CPPFLAGS LDFLAGS &&
        PKG_CONFIG_PATH=.cvbs${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH} \
            sh ./configure --cc="$CC" $flags) >"$tree/configure.log" 2>&1 ||
        { cat "$tree/configure.log" >&2 && exit 1; }
    echo "$trimmed" >"$memory/trimmed"
    echo "$extra" >"$memory/extra"
    echo "$CC $LIBS $flags" >"$memory/configured"
fi
[ "${2:-}" != configure ] || exit 0

# FFmpeg's makefiles do not know that the program depends on our library.
[ -z "$(find "$build/libcvbs.a" -newer "$tree/ffmpeg_g" 2>&1)" ] || rm -f "$tree/ffmpeg_g"
echo "Building FFmpeg; the first time takes minutes (log: $tree/make.log)"
make -C "$tree" -j "${JOBS:-$(getconf _NPROCESSORS_ONLN)}" ffmpeg >"$tree/make.log" 2>&1 ||
    { tail -n 40 "$tree/make.log" >&2 && exit 1; }
ln -f "$tree/ffmpeg" "$build/ffmpeg"
echo "Built $build/ffmpeg"
