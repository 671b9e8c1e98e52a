#!/usr/bin/env bash
# Packs the three packages, then uses each from a new project outside the checkout, against a Redis of its own.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
redis_pid=

# A version of its own, so that no package cached by an earlier run can stand in for this one.
version="1.0.0-check.$(date +%s)"
cache=$(dotnet nuget locals global-packages --list | sed 's/^[^:]*: //')
trap '[ -z "$redis_pid" ] || kill "$redis_pid"; rm -rf "$work" "$cache"/bitfieldmapper*/"$version"' EXIT
for project in "$root"/src/*/; do
  dotnet pack "$project" --output "$work/feed" -p:PackageVersion="$version" --verbosity quiet
done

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

echo "== The tool"
dotnet tool install BitfieldMapper.Tool --version "$version" --add-source "$work/feed" --tool-path "$work/tools"
dotnet run --project "$root/samples/GameStats" -- --redis "$server" >/dev/null
export BITFIELD_REDIS="$server"
"$work/tools/bitfield" show PlayerStats | grep -E 'Gold +u32 +0-31'
"$work/tools/bitfield" export PlayerStats | grep -F '{"id":"1","fields":{"Gold":151,"Kills":1,"Level":2,"RewardClaimed":true,"Potions":1}}'
