#!/usr/bin/env bash
# Packs the three packages, then uses each from a new project outside the checkout, against a Redis of its own.
# It also holds them to release 1.0: its API, and a program written against it.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)

release_commit=2b413eca40a483ab744c6a0eae4bd8549938275b
if ! git -C "$root" cat-file -e "$release_commit^{commit}" 2>/dev/null; then
  echo "This clone lacks the released commit $release_commit, which the packages are checked against." >&2
  echo "Fetch the whole history, as with: git fetch --unshallow" >&2
  exit 1
fi

work=$(mktemp -d)
redis_pid=

# Versions of their own, so that no package cached by an earlier run can stand in for these.
stamp="check.$(date +%s)"
released="1.0.0-$stamp"
version="$(dotnet msbuild "$root/src/BitfieldMapper" -getProperty:Version)-$stamp"
cache=$(dotnet nuget locals global-packages --list | sed 's/^[^:]*: //')
trap '[ -z "$redis_pid" ] || kill "$redis_pid"; rm -rf "$work" "$cache"/bitfieldmapper*/*-"$stamp"' EXIT

echo "== The API against that of the release"
mkdir "$work/release"
git -C "$root" archive "$release_commit" | tar -x -C "$work/release"
for library in BitfieldMapper BitfieldMapper.Hosting; do
  # The release cannot be changed, so a newer analyzer or advisory must not fail it.
  dotnet pack "$work/release/src/$library" --output "$work/feed" -p:PackageVersion="$released" --verbosity quiet \
    -p:RunAnalyzers=false -p:TreatWarningsAsErrors=false
  dotnet pack "$root/src/$library" --output "$work/feed" -p:PackageVersion="$version" --verbosity quiet \
    -p:EnablePackageValidation=true -p:ApiCompatEnableRuleCannotChangeParameterName=true \
    -p:PackageValidationBaselinePath="$work/feed/$library.$released.nupkg"
done
dotnet pack "$root/src/BitfieldMapper.Tool" --output "$work/feed" -p:PackageVersion="$version" --verbosity quiet

port=$((12000 + RANDOM % 18000))
while (: <"/dev/tcp/127.0.0.1/$port") 2>/dev/null; do port=$((port + 1)); done
redis-server --port "$port" --bind 127.0.0.1 --save '' --dir "$work" >/dev/null &
redis_pid=$!
server="127.0.0.1:$port"

mkdir "$work/app" && cd "$work/app"
cp "$root"/tests/package/*.cs .
write_project() {
  cat >App.csproj <<XML
<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup>
    <OutputType>Exe</OutputType>
    <TargetFramework>net10.0</TargetFramework>
    <Nullable>enable</Nullable>
    <ImplicitUsings>enable</ImplicitUsings>
    <TreatWarningsAsErrors>true</TreatWarningsAsErrors>
    <RestoreAdditionalProjectSources>$work/feed</RestoreAdditionalProjectSources>
  </PropertyGroup>
  <ItemGroup>$1</ItemGroup>
</Project>
XML
  rm -rf bin obj
  redis-cli -p "$port" flushall >/dev/null
}

echo "== The package alone"
until redis-cli -p "$port" ping >/dev/null 2>&1; do kill -0 "$redis_pid"; sleep 0.1; done
write_project "<PackageReference Include=\"BitfieldMapper\" Version=\"$version\" />"
dotnet build -warnaserror --verbosity quiet
dotnet run --no-build -- "$server"

echo "== Native AOT"
redis-cli -p "$port" flushall >/dev/null
dotnet publish -warnaserror -p:PublishAot=true -p:TrimmerSingleWarn=false --output native --verbosity quiet
native/App "$server"

echo "== The hosting package, which brings the generator with it"
write_project "<PackageReference Include=\"BitfieldMapper.Hosting\" Version=\"$version\" /><FrameworkReference Include=\"Microsoft.AspNetCore.App\" />"
cp "$root/tests/package/hosted/Program.cs" .
dotnet publish -warnaserror -p:PublishAot=true -p:TrimmerSingleWarn=false --output native --verbosity quiet
native/App --redis "$server" --BitfieldMapper:KeyPrefix hosted:

echo "== Project references"
write_project "<ProjectReference Include=\"$root/src/BitfieldMapper/BitfieldMapper.csproj\" />
  <ProjectReference Include=\"$root/generators/BitfieldMapper.Generator/BitfieldMapper.Generator.csproj\" OutputItemType=\"Analyzer\" ReferenceOutputAssembly=\"false\" />"
cp "$root/tests/package/Program.cs" .
dotnet run -- "$server"

echo "== A program written against the release"
mkdir "$work/old-app" && cd "$work/old-app"
cp "$root"/tests/package/release-1.0/*.cs .
build_old_app() {
  write_project "<PackageReference Include=\"BitfieldMapper.Hosting\" Version=\"[$1]\" /><FrameworkReference Include=\"Microsoft.AspNetCore.App\" />"
  dotnet build -warnaserror --output "$2" --verbosity quiet
}
build_old_app "$version" "$work/recompiled"
dotnet "$work/recompiled/App.dll" "$server"

echo "== The same program as the release compiled it, with today's assemblies"
build_old_app "$released" "$work/swapped"
cp "$work"/recompiled/BitfieldMapper{,.Hosting}.dll "$work/swapped"
dotnet "$work/swapped/App.dll" "$server"

echo "== The tool"
redis-cli -p "$port" flushall >/dev/null
dotnet tool install BitfieldMapper.Tool --version "$version" --add-source "$work/feed" --tool-path "$work/tools"
dotnet run --project "$root/samples/GameStats" -- --redis "$server" >/dev/null
export BITFIELD_REDIS="$server"
"$work/tools/bitfield" show PlayerStats | grep -E 'Gold +u32 +0-31'
"$work/tools/bitfield" export PlayerStats | grep -F '{"id":"1","fields":{"Gold":151,"Kills":1,"Level":2,"RewardClaimed":true,"Potions":1}}'
