#!/usr/bin/env bash
# Runs the contract tests on a Testcontainers container, as on a machine that has Docker and no redis-server.
# It needs Linux, root, podman, runc, iptables and a build from tests/run.sh. Arguments go to dotnet test.
set -euo pipefail
cd "$(dirname "$0")/.."
PATH="$PATH:/usr/sbin"

# A network of its own leaves the machine's interfaces and firewall alone.
if [ -z "${BITFIELD_OWN_NETWORK:-}" ]; then
  BITFIELD_OWN_NETWORK=1 exec unshare --net tests/run-on-podman.sh "$@"
fi
ip link set lo up

work=$(mktemp -d)
service=
podman=(podman --root "$work/root" --runroot "$work/run" --tmpdir "$work/tmp" --storage-driver vfs)
clean_up() {
  "${podman[@]}" rm --all --force >/dev/null || true
  [ -z "$service" ] || { kill "$service" && wait "$service"; } || true
  rm -rf "$work"
}
trap clean_up EXIT

# These settings also work inside another container, and with hybrid cgroups.
export CONTAINERS_CONF=$work/containers.conf
cat >"$CONTAINERS_CONF" <<TOML
[containers]
default_ulimits = ["nofile=1024:1024", "nproc=1024:1024"]
[network]
network_config_dir = "$work/networks"
[engine]
runtime = "runc"
cgroup_manager = "cgroupfs"
events_logger = "none"
TOML

# That network reaches no registry, so the image is made of this machine's programs, under the name in SharedRedis.
programs=("$(command -v redis-server)" "$(command -v redis-cli)" /bin/sh)
mapfile -t libraries < <(ldd "${programs[@]}" | grep -o '/[^ ]*\.so[^ ]*' | sort -u)
tar --create --dereference --directory / "${programs[@]#/}" "${libraries[@]#/}" |
  "${podman[@]}" import --quiet --change 'CMD ["redis-server", "--protected-mode", "no"]' - docker.io/library/redis:7.0 >/dev/null

"${podman[@]}" system service --time 0 "unix://$work/podman.sock" &
service=$!
until [ -S "$work/podman.sock" ]; do
  kill -0 "$service"
  sleep 0.1
done

# With no server on PATH, the tests have only the container. Those on a cluster would be skipped.
mkdir "$work/bin"
ln -s "$(command -v dotnet)" "$work/bin"
env -u BITFIELD_TEST_SERVER -u BITFIELD_TEST_REDIS PATH="$work/bin" DOCKER_HOST="unix://$work/podman.sock" \
  TESTCONTAINERS_RYUK_DISABLED=true TESTCONTAINERS_HOST_OVERRIDE=127.0.0.1 \
  dotnet test tests/BitfieldMapper.Tests/bin/Release/net10.0/BitfieldMapper.Tests.dll \
  --filter 'FullyQualifiedName~ContractTests&DisplayName!~Cluster' "$@"
