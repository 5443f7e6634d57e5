# Runs xunit, then Pester against the built module. -Filter keeps the tests, or Pester files, whose name contains the text.
# For xunit it may hold several texts, with commas between them. It lets the long tests in, unless -Short is given.
[CmdletBinding()]
param([string] $Filter, [ValidateSet('Xunit', 'Pester')] [string] $Only, [switch] $Short)

if ($Only -ne 'Xunit') { Invoke-Task build }
$results = @(
    if ($Only -ne 'Pester') { Invoke-XunitSuite $Filter -Short:$Short }
    if ($Only -ne 'Xunit') { Invoke-PesterSuite Module $Filter }
)
Complete-TestRun $results $Filter
