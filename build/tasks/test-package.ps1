# Packs, then tests the packages and the install task as a user would meet them.
[CmdletBinding()]
param([string] $Filter)

Invoke-Task package
Copy-OtherLibrary
Complete-TestRun (Invoke-PesterSuite Package $Filter) $Filter
