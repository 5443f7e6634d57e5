# The long accuracy runs against the reference values, and the tests of the core and of the module that are marked as long.
[CmdletBinding()]
param([string] $Filter)

Invoke-Task build
$results = Invoke-XunitSuite $Filter -Long -Meanwhile {
    Invoke-PesterSuite Module $Filter -Tag Long
    Invoke-PesterSuite Paper $Filter
}
Complete-TestRun $results $Filter
