# The long accuracy runs against the reference values.
[CmdletBinding()]
param([string] $Filter)

Invoke-Task build
Complete-TestRun (Invoke-PesterSuite Paper $Filter) $Filter
