# Runs the tests that depend on the platform in PowerShell for Windows, under Wine, and has each system open the other's
# files. Of the module's tests those are the ones with the tag Platform; -All or -Filter lets the others in.
# Needs Debian's wine, wine64 and gcc-mingw-w64-x86-64-win32.
[CmdletBinding()]
param([string] $Filter, [switch] $All)

Invoke-Task package
Copy-OtherLibrary
$exchange = Join-Path $Artifacts 'exchange'
Reset-Folder $exchange

$wine = Start-Wine
try {
    x86_64-w64-mingw32-gcc -shared -O1 -o (Join-Path $exchange 'mkl_stand_in.dll') (Join-Path $Root 'tests/Interop/mkl_stand_in.c')
    if ($LASTEXITCODE) { throw 'The stand-in for MKL did not compile.' }

    Invoke-Isolated 'tests/Exchange/Write-Files.ps1' (Join-Path $exchange 'linux')
    Invoke-UnderWine $wine 'tests/Exchange/Write-Files.ps1' (Join-Path $exchange 'win')
    if ($LASTEXITCODE) { throw "PowerShell for Windows ended with code ${LASTEXITCODE}: $(Get-Content -LiteralPath $wine.Terminal -Raw)" }

    $results = @(
        Invoke-PesterSuite Exchange $Filter
        Invoke-PesterSuite Exchange $Filter $wine
        Invoke-PesterSuite Module $Filter $wine -Tag (($All -or $Filter) ? '' : 'Platform')
        Invoke-PesterSuite Package $Filter $wine
        if ('Mkl' -like "*$Filter*") { Invoke-PesterSuite Interop Mkl $wine }
    )
}
finally { Stop-Wine $wine }
Complete-TestRun $results $Filter
