#!/usr/bin/env bash
# Runs every test, and installs redis-server first if it is missing. Arguments go to dotnet test.
set -euo pipefail
cd "$(dirname "$0")/.."

if ! command -v redis-server >/dev/null; then
  if command -v apt-get >/dev/null; then
    echo "redis-server is not on PATH. Installing it with apt-get."
    as_root=$([ "$(id -u)" = 0 ] || echo sudo)
    $as_root apt-get update -qq
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq redis-server >/dev/null
  elif command -v brew >/dev/null; then
    echo "redis-server is not on PATH. Installing it with Homebrew."
    brew install redis
  else
    echo "redis-server is not on PATH, and there is no apt-get or Homebrew. Using BITFIELD_TEST_REDIS or Docker."
  fi
fi

dotnet test BitfieldMapper.sln --blame-hang-timeout 5m --blame-hang-dump-type none "$@"
