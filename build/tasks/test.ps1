# Runs xunit, and beside it Pester against the built module. -Filter keeps the tests, or Pester files, whose name contains the text.
# For xunit it may hold several texts, with commas between them. It lets the long tests in, unless -Short is given.
[CmdletBinding()]
param([string] $Filter, [ValidateSet('Xunit', 'Pester')] [string] $Only, [switch] $Short)

if ($Only -ne 'Xunit') { Invoke-Task build }
$results = switch ($Only) {
    'Xunit' { Invoke-XunitSuite $Filter -Short:$Short }
    'Pester' { Invoke-PesterSuite Module $Filter }
    default { Invoke-XunitSuite $Filter -Short:$Short -Meanwhile { Invoke-PesterSuite Module $Filter } }
}
Complete-TestRun $results $Filter
