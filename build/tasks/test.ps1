# Runs xunit, and beside it Pester against the built module. -Filter keeps the tests, or Pester files, whose name contains the text.
# For xunit it may hold several texts, with commas between them. It lets the long tests in, unless -Short is given.
[CmdletBinding()]
param([string] $Filter, [ValidateSet('Xunit', 'Pester')] [string] $Only, [switch] $Short)

if ($Only -ne 'Xunit') { Invoke-Task build }
$pester = { Invoke-PesterSuite Module $Filter -ExcludeTag (($Short -or -not $Filter) ? 'Long' : '') }
$results = switch ($Only) {
    'Xunit' { Invoke-XunitSuite $Filter -Short:$Short }
    'Pester' { & $pester }
    default { Invoke-XunitSuite $Filter -Short:$Short -Meanwhile $pester }
}
Complete-TestRun $results $Filter
