#!/usr/bin/env bash
# Builds and runs the tests, and first installs redis-server, PostgreSQL, the twemproxy proxy and a C compiler if they are missing.
#
# Usage: run.sh [--quick] [--filter expression] [argument of dotnet test]...
# --quick leaves out the samples and the tests marked [Slow].
# BITFIELD_TEST_SERVER names another server program.
set -euo pipefail
cd "$(dirname "$0")/.."
PATH="$PATH:/usr/sbin"

# The program, its Debian package and its Homebrew formula.
install() {
  if command -v "$1" >/dev/null; then
    return
  elif command -v apt-get >/dev/null; then
    echo "$1 is not on PATH. Installing it with apt-get."
    as_root=$([ "$(id -u)" = 0 ] || echo sudo)
    $as_root apt-get update -qq
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "$2" >/dev/null
  elif command -v brew >/dev/null; then
    echo "$1 is not on PATH. Installing it with Homebrew."
    brew install "$3"
  else
    echo "$1 is not on PATH, and there is no apt-get or Homebrew. Tests that start it are skipped."
  fi
}
install nutcracker nutcracker twemproxy
install cc gcc gcc
[ "${1:-}" = --quick ] || compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null || install initdb postgresql postgresql
if [ -n "${BITFIELD_TEST_SERVER:-}" ]; then
  "$BITFIELD_TEST_SERVER" --version
else
  install redis-server redis-server redis
  redis-server --version 2>/dev/null || true
fi

# The watch for a test that hangs slows every test, so the quick run does without it.
options=(BitfieldMapper.sln --blame-hang-timeout 5m --blame-hang-dump-type none)
if [ "${1:-}" = --quick ]; then
  shift
  filter='Speed!=Slow'
  if [ "${1:-}" = --filter ] && [ $# -gt 1 ]; then
    filter="$filter&($2)"
    shift 2
  fi
  options=(tests/Quick.slnf -p:Quick=true --filter "$filter")
fi

# Many tests compute, and are slow without the optimiser. The analyzers are left to dotnet build and CI.
dotnet test "${options[@]}" --configuration Release -p:RunAnalyzers=false "$@"
