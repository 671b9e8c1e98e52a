#!/usr/bin/env bash
# Packs the three packages, uses each from new projects outside the checkout, and holds them to every
# release: its API, and a program written against it. What it builds runs on each server program given.
#
# Usage: check.sh [server program]...
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
here="$root/tests/package"
[ $# -gt 0 ] || set -- "${BITFIELD_TEST_SERVER:-redis-server}"

# Each is a release and its commit. Its program is in the folder release-<release>.
releases=(
  1.0:2b413eca40a483ab744c6a0eae4bd8549938275b
  1.1:0d07e9b491bc31074a11865bfbec6622ad06030f
  1.2:50d79f19057e86a3e05cd33c2ce06527949255cf
)

for release in "${releases[@]}"; do
  if ! git -C "$root" cat-file -e "${release#*:}^{commit}" 2>/dev/null; then
    echo "This clone lacks the released commit ${release#*:}, which the packages are checked against." >&2
    echo "Fetch the whole history, as with: git fetch --unshallow" >&2
    exit 1
  fi
done
for program in "$@"; do
  if ! command -v "$program" >/dev/null; then
    echo "There is no server program $program." >&2
    exit 1
  fi
done

work=$(mktemp -d)
server_pid=

# Versions of their own, so that no package cached by an earlier run can stand in for these.
stamp="check.$(date +%s).$$"
version="$(dotnet msbuild "$root/src/BitfieldMapper" -getProperty:Version)-$stamp"
cache=$(dotnet nuget locals global-packages --list | sed 's/^[^:]*: //')
trap '[ -z "$server_pid" ] || kill "$server_pid" || true; rm -rf "$work" "$cache"/bitfieldmapper*/*"$stamp"' EXIT

# pack <project> <version> [option]...
pack() {
  dotnet pack "$1" --output "$work/feed" -p:PackageVersion="$2" --verbosity quiet "${@:3}"
}

# new_app <name> <references> <source>...
new_app() {
  mkdir "$work/$1"
  cp "${@:3}" "$work/$1"
  cat >"$work/$1/App.csproj" <<XML
<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup>
    <OutputType>Exe</OutputType>
    <TargetFramework>net10.0</TargetFramework>
    <Nullable>enable</Nullable>
    <ImplicitUsings>enable</ImplicitUsings>
    <TreatWarningsAsErrors>true</TreatWarningsAsErrors>
    <RestoreAdditionalProjectSources>$work/feed</RestoreAdditionalProjectSources>
  </PropertyGroup>
  <ItemGroup>$2</ItemGroup>
</Project>
XML
}

# The reference of a plain program, for a version of the package.
package() {
  echo "<PackageReference Include=\"BitfieldMapper\" Version=\"[$1]\" />"
}

# The references of a hosted program, for a version of the packages.
hosting() {
  echo "<PackageReference Include=\"BitfieldMapper.Hosting\" Version=\"[$1]\" /><FrameworkReference Include=\"Microsoft.AspNetCore.App\" />"
}

# The references of a hosted program without ASP.NET Core, which names the lowest version that it may of each dependency.
lowest() {
  local dependency
  echo "<PackageReference Include=\"BitfieldMapper.Hosting\" Version=\"[$version]\" />"
  for dependency in Microsoft.Extensions.{Configuration.Binder,Diagnostics.HealthChecks,Hosting,Hosting.Abstractions,Options}:10.0.0 \
    System.Threading.RateLimiting:8.0.0 StackExchange.Redis:3.4.35; do
    echo "<PackageReference Include=\"${dependency%:*}\" Version=\"[${dependency#*:}]\" />"
  done
}

build() {
  dotnet build "$work/$1" -warnaserror --output "$work/bin/$1" --verbosity quiet
}

build_native() {
  dotnet publish "$work/$1" -warnaserror -p:PublishAot=true -p:TrimmerSingleWarn=false \
    --output "$work/native/$1" --verbosity quiet
}

annotate() {
  dotnet format analyzers "$work/$1/App.csproj" --diagnostics BFM015 BFM032
  build "$1"
}

# hold_to_release <release> <commit>
hold_to_release() {
  local released="$1.0-released.$stamp" library

  echo "== The API against that of $1"
  mkdir "$work/source-$1"
  git -C "$root" archive "$2" | tar -x -C "$work/source-$1"
  for library in BitfieldMapper BitfieldMapper.Hosting; do
    # A release cannot be changed, so a newer analyzer or advisory must not fail it.
    pack "$work/source-$1/src/$library" "$released" -p:RunAnalyzers=false -p:TreatWarningsAsErrors=false

    # The SDK skips a validation whose mark is newer than the build, whatever the baseline was.
    rm -f "$root/src/$library"/obj/Release/*/*ApiCompat*.semaphore
    pack "$root/src/$library" "$version" \
      -p:EnablePackageValidation=true -p:ApiCompatEnableRuleCannotChangeParameterName=true \
      -p:PackageValidationBaselinePath="$work/feed/$library.$released.nupkg"
  done

  echo "== The program written against $1, compiled against today's packages and against its own"
  new_app "recompiled-$1" "$(hosting "$version")" "$here/release-$1"/*.cs
  build "recompiled-$1"
  new_app "swapped-$1" "$(hosting "$released")" "$here/release-$1"/*.cs
  build "swapped-$1"
  cp "$work/bin/recompiled-$1"/BitfieldMapper{,.Hosting}.dll "$work/bin/swapped-$1"
}

build_consumers() {
  echo "== The package alone, and under Native AOT"
  new_app package "$(package "$version")" "$here"/*.cs
  build package
  build_native package

  echo "== The hosting package, which brings the generator with it"
  new_app hosted "$(hosting "$version")" "$here/Records.cs" "$here/hosted/Program.cs"
  build_native hosted

  echo "== The hosting package, with the lowest versions of its dependencies"
  new_app lowest "$(lowest)" "$here/Records.cs" "$here/hosted/Program.cs"
  build lowest

  echo "== A build that starts the host for its OpenAPI document"
  new_app openapi "$(hosting "$version")
    <PackageReference Include=\"Microsoft.AspNetCore.OpenApi\" Version=\"10.0.15\" />
    <PackageReference Include=\"Microsoft.Extensions.ApiDescription.Server\" Version=\"10.0.15\" />" \
    "$here/openapi/Program.cs"
  build openapi
  grep -q '"/gems/{id}"' "$work/openapi/obj/App.json"

  echo "== Project references"
  new_app projects "<ProjectReference Include=\"$root/src/BitfieldMapper/BitfieldMapper.csproj\" />
    <ProjectReference Include=\"$root/generators/BitfieldMapper.Generator/BitfieldMapper.Generator.csproj\" OutputItemType=\"Analyzer\" ReferenceOutputAssembly=\"false\" />" \
    "$here"/*.cs
  build projects

  echo "== One game's builds, on releases 1.1 and 1.2 and on today's package"
  new_app game-released "$(package "1.1.0-released.$stamp")" "$here"/moving/{Program,Released}.cs
  build game-released
  new_app game-1.2 "$(package "1.2.0-released.$stamp")" "$here"/moving/{Program,Released}.cs
  build game-1.2
  new_app game-current "$(package "$version")" "$here"/moving/{Program,Current}.cs
  build game-current

  echo "== Exactly-once calls, on release 1.2 and on today's package"
  new_app receipts-released "$(package "1.2.0-released.$stamp")" "$here/receipts/Program.cs"
  build receipts-released
  new_app receipts-current "$(package "$version")" "$here/receipts/Program.cs"
  build receipts-current

  echo "== A plain class that dotnet format annotates, and the same class six months later"
  new_app plain "$(package "$version")" "$here"/plain/*.cs
  annotate plain
  new_app plain-later "$(package "$version")" "$work"/plain/*.cs
  sed -i '1i #define LATER' "$work/plain-later/Program.cs"
  sed -z -i -e 's/\[Bits([^]]*)\]\n *public uint OldScore[^\n]*/public uint PaidGems { get; set; }\n    public int? MentorId { get; set; }/' \
    -e 's/public byte Durability[^\n]*/&\n    public int Sockets { get; set; }/' "$work/plain-later/Player.cs"
  annotate plain-later

  echo "== The tool and the sample"
  pack "$root/src/BitfieldMapper.Tool" "$version"
  dotnet tool install BitfieldMapper.Tool --version "$version" --add-source "$work/feed" --tool-path "$work/tools"
  dotnet build "$root/samples/GameStats" --configuration Release --verbosity quiet
}

start_server() {
  port=$((12000 + RANDOM % 18000))
  while (: <"/dev/tcp/127.0.0.1/$port") 2>/dev/null; do port=$((port + 1)); done
  "$1" --port "$port" --bind 127.0.0.1 --save '' --dir "$work" >/dev/null &
  server_pid=$!

  # It will be flushed, so it must not be another server that took the port first.
  until [[ $(redis-cli -p "$port" info server 2>/dev/null) == *"process_id:$server_pid"$'\r'* ]]; do
    kill -0 "$server_pid"
    sleep 0.1
  done
}

stop_server() {
  kill "$server_pid"
  wait "$server_pid"
  server_pid=
}

# run <title> <command>...
run() {
  echo "-- $1"
  redis-cli -p "$port" flushall >/dev/null
  redis-cli -p "$port" script flush >/dev/null
  "${@:2}"
}

# starts <app> <build> <what its output must contain>
starts() {
  local output
  output=$(dotnet "$work/bin/game-$1/App.dll" "127.0.0.1:$port" "$2")
  if [[ $output != *"$3"* ]]; then
    echo "The build $2 should have said \"$3\", but said: $output" >&2
    exit 1
  fi
}

# Deploy 2 starts only if the move is still recorded after release 1.1 has written the layout.
grow_then_move() {
  starts released released "Gold 1, Items[199] 1."
  starts current grown "Gold 2, Items[299] 1."
  starts released released "Gold 3, Items[199] 2."
  starts current deploy-1 "Gold 4, Items[199] 3."
  starts released patched "Gold 5, Items[199] 4."
  starts current deploy-2 "Gold 6, Items[299] 2."
  starts released released "Refused: "
}

move_then_grow() {
  starts current deploy-1 "Gold 1, Items[199] 1."
  starts released released "Gold 2, Items[199] 2."
  starts current grown "Gold 3, Items[299] 1."
  starts released patched "Gold 4, Items[199] 3."
  starts current grown "Gold 5, Items[299] 2."
  starts current deploy-2 "Gold 6, Items[299] 3."
  starts released patched "Refused: "
}

same_then_new_rules() {
  starts current clan "Gold 11, Items[1] 1."
  starts released clan "Gold 12, Items[1] 2."
  starts current journaled "Gold 13, Items[1] 3."
  starts released clan "Gold 14, Items[1] 4."
  starts current journaled "Gold 15, Items[1] 5."
}

beside_a_source() {
  starts current sourced "Gold 501, Items[199] 1."
  starts released released "Refused: "
  starts 1.2 released "Its format version is 4"
}

# replays <app that calls first> <app that repeats the calls>
replays() {
  local first repeated
  first=$(dotnet "$work/bin/receipts-$1/App.dll" "127.0.0.1:$port")
  repeated=$(dotnet "$work/bin/receipts-$2/App.dll" "127.0.0.1:$port")
  [[ $first == *"first  25 0 3"*"first Gold 0 0 0"* && $first != *replayed* ]] || return 1
  diff <(echo "${first//first/replayed}") <(echo "$repeated")
}

# plays <app> <what it must print>
plays() {
  diff <(echo "$2") <(dotnet "$work/bin/$1/App.dll" "127.0.0.1:$port")
}

both_plain_builds() {
  plays plain "15.01 0.666667 0 5 1 True 00:09:00; 987654"
  plays plain-later "10.02 0.666667 0 10 2 True 00:18:00; 1 -4 1"
  plays plain "5.03 0.666667 0 15 3 True 00:27:00; 1975308"
  plays plain-later "0.04 0.666667 0 20 4 True 00:36:00; 2 -4 2"
  plays plain "0.04 0.666667 0 20 4 True 00:36:00; 1975308"
}

run_everything() {
  local server="127.0.0.1:$port" release name

  for release in "${releases[@]}"; do
    name=${release%:*}
    run "The program of $name, recompiled" dotnet "$work/bin/recompiled-$name/App.dll" "$server"
    run "The program of $name, with today's assemblies" dotnet "$work/bin/swapped-$name/App.dll" "$server"
  done
  run "Release 1.1 beside a grown array, and then a move" grow_then_move
  run "Release 1.1 beside a move, and then a grown array" move_then_grow
  run "Release 1.1 beside the same record, and then new rules" same_then_new_rules
  run "Releases 1.1 and 1.2 beside a record with a source" beside_a_source
  run "Today's package on the receipts of release 1.2" replays released current
  run "Release 1.2 on today's receipts" replays current released
  run "A plain class beside its build of six months later" both_plain_builds
  run "The package alone" dotnet "$work/bin/package/App.dll" "$server"
  run "Native AOT" "$work/native/package/App" "$server"
  run "Hosting" "$work/native/hosted/App" --redis "$server" --BitfieldMapper:KeyPrefix hosted:
  run "Hosting, with the lowest versions" dotnet "$work/bin/lowest/App.dll" --redis "$server" --BitfieldMapper:KeyPrefix hosted:
  run "Project references" dotnet "$work/bin/projects/App.dll" "$server"
  run "The sample" dotnet run --no-build --configuration Release --project "$root/samples/GameStats" -- --redis "$server"

  echo "-- The tool, on the sample's data"
  BITFIELD_REDIS="$server" "$work/tools/bitfield" show PlayerStats | grep -E 'Gold +u32 +0-31'
  BITFIELD_REDIS="$server" "$work/tools/bitfield" export PlayerStats |
    grep -F '{"id":"1","fields":{"Gold":151,"Kills":1,"Level":2,"RewardClaimed":true,"Potions":1}}'
}

for release in "${releases[@]}"; do
  hold_to_release "${release%:*}" "${release#*:}"
done
build_consumers

for program in "$@"; do
  echo "== On $("$program" --version)"
  start_server "$program"
  run_everything
  stop_server
done
