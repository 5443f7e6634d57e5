# Runs one regime, prints the comparison and writes its figure to artifacts/demo.
[CmdletBinding()]
param()

Invoke-Task build
Invoke-Isolated 'examples/Demo.ps1' '-OutputPath', (Join-Path $Artifacts 'demo')
