# Imports ClosureModule for an example: the one already loaded, else the one built in this checkout, else the installed one.
if (-not (Get-Module ClosureModule)) {
    $built = Join-Path $PSScriptRoot '../artifacts/ClosureModule/ClosureModule.psd1'
    Import-Module $((Test-Path -LiteralPath $built) ? $built : 'ClosureModule')
}
