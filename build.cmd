@echo off
rem Runs a build task with the pinned PowerShell, so that only the .NET SDK is needed.
setlocal
cd /d "%~dp0"
set DOTNET_NOLOGO=1
dotnet tool restore --verbosity quiet || exit /b 1
dotnet tool run pwsh -- -NoLogo -NoProfile -ExecutionPolicy Bypass -File build.ps1 %*
exit /b %errorlevel%
