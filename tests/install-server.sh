#!/usr/bin/env bash
# Installs a server from conda-forge into artifacts/servers, and prints the path of its program.
#
# Usage: install-server.sh redis|valkey [version]
# Without a version it takes the newest.
set -euo pipefail
cd "$(dirname "$0")/.."

if [ $# -gt 2 ] || [[ ! ${1:-} =~ ^(redis|valkey)$ ]] || [[ ! ${2:-} =~ ^[0-9.]*$ ]]; then
  echo "Usage: $0 redis|valkey [version]" >&2
  exit 2
fi
if ! command -v micromamba >/dev/null; then
  echo "This needs micromamba on PATH. See https://mamba.readthedocs.io for how to install it." >&2
  exit 1
fi

folder=$PWD/artifacts/servers/$1-${2:-newest}
micromamba create --quiet --yes --prefix "$folder" --override-channels --channel conda-forge "$1-server${2:+=$2}" >&2
echo "$folder/bin/$1-server"
