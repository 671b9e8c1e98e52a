#!/usr/bin/env bash
# Builds the newest Redis or Valkey among Debian's source packages, and prints the server's path.
# Each version is built once, into the user's cache folder.
set -euo pipefail

package=${1:-}
if [ "$package" != redis ] && [ "$package" != valkey ]; then
  echo "Usage: $0 redis|valkey" >&2
  exit 2
fi

keyring=/usr/share/keyrings/debian-archive-keyring.gpg
# shellcheck disable=SC2016 # apt fills in the placeholder.
mirrors=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' 2>/dev/null || true)
if [ -z "$mirrors" ] || [ ! -f "$keyring" ]; then
  echo "This needs Debian, and package lists from 'apt-get update'." >&2
  exit 1
fi

cache=${XDG_CACHE_HOME:-$HOME/.cache}/bitfieldmapper/servers
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Lists of our own leave the machine's package sources as they are.
mkdir -p "$cache/lists/partial"
for suite in stable testing unstable experimental; do
  echo "deb-src [signed-by=$keyring] ${mirrors%%$'\n'*} $suite main"
done >"$work/sources.list"
apt_options=(
  -o Dir::Etc::SourceList="$work/sources.list" -o Dir::Etc::SourceParts=-
  -o Dir::State::Lists="$cache/lists" -o Dir::Cache="$work" -o APT::Sandbox::User="$(id -un)"
)
apt-get "${apt_options[@]}" -qq update >&2

newest=0
for version in $(apt-cache "${apt_options[@]}" showsrc --only-source "$package" | sed -n 's/^Version: //p'); do
  if dpkg --compare-versions "$version" gt "$newest"; then
    newest=$version
  fi
done

# A folder's name cannot hold the epoch's colon and still go on PATH.
server=$cache/$package-${newest#*:}/$package-server
if [ ! -x "$server" ]; then
  echo "Building $package $newest." >&2
  cd "$work"
  apt-get "${apt_options[@]}" -qq source --download-only --only-source "$package=$newest" >/dev/null

  # The upstream source alone: Debian's patches need libraries from its later suites.
  mkdir source
  tar -xf "$package"_*.orig.tar.* -C source --strip-components=1
  if ! make -C source/src -j"$(nproc)" MALLOC=libc OPTIMIZATION=-O1 "$package-server" >make.log 2>&1; then
    tail -n 40 make.log >&2
    exit 1
  fi

  install -D "source/src/$package-server" "$server.partial"
  mv "$server.partial" "$server"
fi
echo "$server"
