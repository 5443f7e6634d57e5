#!/bin/sh
# Runs a build task with the pinned PowerShell, so that only the .NET SDK is needed.
set -e
cd "$(dirname "$0")"
export DOTNET_NOLOGO=1
log=$(dotnet tool restore 2>&1) || { echo "$log" >&2; exit 1; }
exec dotnet tool run pwsh -- -NoLogo -NoProfile -File ./build.ps1 "$@"
