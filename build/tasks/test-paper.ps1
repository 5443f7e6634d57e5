# The long accuracy runs against the reference values, and the xunit tests that are marked as long.
[CmdletBinding()]
param([string] $Filter)

Invoke-Task build
Complete-TestRun (Invoke-XunitSuite $Filter -Long -Meanwhile { Invoke-PesterSuite Paper $Filter }) $Filter
