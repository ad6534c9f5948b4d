# Sourced by the other scripts.

firmware=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cache=${XDG_CACHE_HOME:-$HOME/.cache}/horopter
PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin:$cache/qemu/usr/bin

die() {
    echo "error: $*" >&2
    exit 1
}

have() { command -v "$1" >/dev/null; }

# Whether the default Rust has a standard library for the target.
have_target() { compgen -G "$(rustc --print target-libdir --target "$1")/libcore-*" >/dev/null; }

# Whether Debian's Rust is installed with the source of its standard library.
have_debian_rust() { [[ -x /usr/bin/cargo && -d /usr/lib/rustlib/src/rust/library ]]; }

have cargo || die "cargo is missing; install Rust from https://rustup.rs"
