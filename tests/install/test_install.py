"""Builds the tarball and the Debian package outside the checkout, and uses what they install."""

import os
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("CVBS_BUILD", ROOT / "build"))
REAL_CLIP = Path("/usr/lib/python3/dist-packages/imageio/resources/images/cockatoo.mp4")
JOBS = f"-j{os.cpu_count()}"


def run(*command, cwd=None, **variables):
    environment = {"PATH": os.environ["PATH"], "LC_ALL": "C.UTF-8", **variables}
    result = subprocess.run(command, cwd=cwd, env=environment, capture_output=True)
    assert result.returncode == 0, (result.stdout + result.stderr).decode(errors="replace")[-4000:]
    return result


def files_under(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*")
            if path.is_symlink() or not path.is_dir()}


def encode_real_clip(cvbs):
    return run(cvbs, "encode", REAL_CLIP, "--standard", "pal", "--frames", "3", "-o", "-").stdout


@pytest.fixture(scope="module")
def reference():
    run("make", JOBS, f"BUILD={os.path.relpath(BUILD, ROOT)}", cwd=ROOT)
    samples = encode_real_clip(BUILD / "cvbs")
    assert len(samples) == 3 * 1728 * 625 * 2
    return samples


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tarball")
    run("make", "dist", f"BUILD={folder}", cwd=ROOT)
    run("tar", "-xzf", *folder.glob("*.tar.gz"), cwd=folder)
    return next(path for path in folder.iterdir() if path.is_dir())


@pytest.fixture(scope="module")
def prefix(source, tmp_path_factory):
    """The leanest command, from the other compiler: the package has gcc and every feature."""
    folder = tmp_path_factory.mktemp("home") / "my programs"
    run("./configure", f"--prefix={folder}", "--enable-werror", "CC=clang", "CFLAGS=-O1",
        *(f"--disable-{name}" for name in ["openmp", "cairo", "sqlite", "fl2k"]), cwd=source)
    run("make", JOBS, "install", cwd=source)
    return folder


def test_the_installed_command_gives_the_same_bytes(prefix, reference):
    same = encode_real_clip(prefix / "bin/cvbs") == reference
    assert same


@pytest.mark.parametrize("linking", [[], ["--static"]])
def test_the_samples_build_with_pkg_config_alone(prefix, tmp_path, linking):
    flags = run("pkg-config", *linking, "--cflags", "--libs", "cvbs",
                PKG_CONFIG_PATH=str(prefix / "lib/pkgconfig")).stdout.decode()
    samples = list((prefix / "share/doc/chrontel-cvbs/samples").glob("*.c"))
    assert samples
    for sample in samples:
        program = tmp_path / sample.stem
        run("cc", sample, "-o", program, *shlex.split(flags), *(["-static"] if linking else []))
        run(program, cwd=tmp_path)


def test_the_man_page_has_every_command_and_option(prefix):
    page = run("man", "--warnings", "-l", prefix / "share/man/man1/cvbs.1", MANWIDTH="200")
    assert page.stderr == b""
    options = run(prefix / "bin/cvbs", "list", "options", "--names").stdout.split()
    for name in [b"CVBS ENCODE", b"CVBS MEASURE", b"--plot"] + [b"--" + name for name in options]:
        assert name in page.stdout


@pytest.mark.parametrize("words, offered", [
    (["enc"], ["encode"]),
    (["encode", "--stand"], ["--standard"]),
    (["encode", "--standard", "pal-n"], ["pal-n", "pal-nc"]),
    (["encode", "--standard", "=", "pal-n"], ["pal-n", "pal-nc"]),
    (["encode", "pattern", ":", "blac"], ["black"]),
    (["list", "stand"], ["standards"]),
    (["encode", "-o", ""], []),
])
def test_completion(prefix, words, offered):
    script = """source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
                _cvbs "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}" """
    result = run("bash", "-c", script, prefix / "share/bash-completion/completions/cvbs",
                 prefix / "bin/cvbs", *words)
    assert result.stdout.decode().split() == offered


def test_uninstall_removes_just_what_install_staged(source, prefix, tmp_path):
    theirs = tmp_path / "opt/include/cvbs/theirs.h"
    theirs.parent.mkdir(parents=True)
    theirs.touch()
    run("make", "install", f"DESTDIR={tmp_path}", "prefix=/opt", cwd=source)
    assert files_under(tmp_path / "opt") == files_under(prefix) | {"include/cvbs/theirs.h"}
    assert {"lib/libcvbs.a", "lib/libcvbs.so", "lib/libcvbs.so.1", "include/cvbs/encoder.h",
            "share/chrontel-cvbs/filters/vf_chrontel_cvbs.c",
            "share/chrontel-cvbs/filters/cvbs_avoptions.h"} <= files_under(prefix)
    assert "prefix=/opt\n" in (tmp_path / "opt/lib/pkgconfig/cvbs.pc").read_text()

    run("make", "uninstall", f"DESTDIR={tmp_path}", "prefix=/opt", cwd=source)
    assert files_under(tmp_path) == {"opt/include/cvbs/theirs.h"}


def test_the_library_installs_alone(source, tmp_path):
    run("./configure", "--build-dir=alone", "--disable-command", "--enable-werror",
        f"--prefix={tmp_path}", "PKG_CONFIG=false", "PYTHON=false", "CFLAGS=-O0", cwd=source)
    run("make", JOBS, "BUILD=alone", "install", cwd=source)
    assert (tmp_path / "lib/libcvbs.so").exists() and not (tmp_path / "bin").exists()


@pytest.mark.skipif(not shutil.which("dh"), reason="debhelper is not installed")
def test_the_debian_package(source, reference, tmp_path):
    run("make", "deb", f"BUILD={tmp_path}", cwd=source)
    (package,) = tmp_path.glob("*.deb")
    assert b"libavformat" in run("dpkg-deb", "--field", package, "Depends").stdout
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    same = encode_real_clip(tmp_path / "root/usr/bin/cvbs") == reference
    assert same
    assert list(tmp_path.glob("root/usr/lib/*/pkgconfig/cvbs.pc"))
