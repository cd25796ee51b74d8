#!/bin/sh
# Runs Maven 3.8.7 or newer on JDK 25 or newer, whatever the machine's defaults are.
set -eu

root=$(cd "$(dirname "$0")" && pwd)

fail() {
    echo "$1" >&2
    exit 1
}

pinned() {
    sed -n "s/^$1=//p" "$root/.mvn/maven.properties"
}

installed_maven_will_do() {
    command -v mvn >/dev/null 2>&1 || return 1
    mvn --batch-mode --version 2>/dev/null | awk '
        match($0, /Apache Maven [0-9]+\.[0-9]+\.[0-9]+/) {
            split(substr($0, RSTART + 13, RLENGTH - 13), v, ".")
            recent = v[1] * 1000000 + v[2] * 1000 + v[3] >= 3008007
        }
        END { exit !recent }'
}

fetch() {
    if command -v curl >/dev/null 2>&1; then curl -fsSL -o "$2" "$1"; else wget -q -O "$2" "$1"; fi
}

sha512() {
    if command -v sha512sum >/dev/null 2>&1; then sha512sum "$1"; else shasum -a 512 "$1"; fi | cut -d ' ' -f 1
}

download_maven() {
    echo "Downloading $url" >&2
    mkdir -p "$(dirname "$maven")"
    scratch=$(mktemp -d "$maven.XXXXXX")
    trap 'rm -rf "$scratch"' EXIT
    fetch "$url" "$scratch/maven.tar.gz" || fail "Could not download $url: install Maven 3.8.7 or newer instead."
    [ "$(sha512 "$scratch/maven.tar.gz")" = "$(pinned sha512)" ] ||
        fail "$url does not match the checksum in .mvn/maven.properties, so it was not run."
    tar -xzf "$scratch/maven.tar.gz" -C "$scratch"
    [ -d "$maven" ] || mv "$scratch"/apache-maven-* "$maven"
    rm -rf "$scratch"
}

JAVA_HOME=$("$root/.mvn/find-jdk")
export JAVA_HOME

if installed_maven_will_do; then
    exec mvn "$@"
fi

url=$(pinned url)
maven="$HOME/.m2/wrapper/$(basename "$url" -bin.tar.gz)"
[ -d "$maven" ] || download_maven
exec "$maven/bin/mvn" "$@"
