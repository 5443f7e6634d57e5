# A Pester template that pins your own results, so that you notice when an edit or an upgrade moves them.
#
#   1. Put your system and grid in BeforeAll, and your claims in the last test.
#   2. Import ClosureModule and run Invoke-Pester. The first run writes the pinned rows; check them and commit them.
param([string] $Pinned = (Join-Path $PSScriptRoot 'pinned.csv'))

BeforeAll {
    $system = New-TwoScaleSystem -Name Pair -Equations @'
parameter g = 10
slow x
fast y
x' = -x + y
y' = -20*y + g*x
noise x = 1
noise y = 2
'@
    # No -Path: a stored result would hide the very change that these tests look for.
    $rows = $system | Invoke-ClosureSweep -Grid @{ g = 8, 12 } -Duration 20000
}

Describe 'My results' {
    It 'are all there' {
        $rows.Where{ $_.Status -ne 'Completed' }.ForEach{ "${_}: $($_.Error)" } | Should -BeNullOrEmpty
    }

    It 'agree with the pinned ones within the sampling noise' {
        if (-not (Test-Path -LiteralPath $Pinned)) {
            $rows | Export-ClosureData -LiteralPath $Pinned
            Set-ItResult -Inconclusive -Because "there was nothing to compare with, so $Pinned was written"
        }

        # The seed stands for the parameter values.
        $old = @(Import-Csv -LiteralPath $Pinned)
        $rows.ForEach{ "$($_.Seed) $($_.Closure) $($_.Variable)" } | Should -Be $old.ForEach{ "$($_.Seed) $($_.Closure) $($_.Variable)" }

        # Another machine may draw another sample of a chaotic system. An error then moves by about its floor, so digits cannot be pinned.
        for ($i = 0; $i -lt $rows.Count; $i++) {
            foreach ($name in 'Pdf', 'Autocorrelation', 'CrossCorrelation', 'EnergyCorrelation') {
                [Math]::Abs($rows[$i].$name - $old[$i].$name) | Should -BeLessOrEqual (3 * $rows[$i]."${name}Floor") -Because "$name of $($rows[$i].Closure) at $($rows[$i]) is pinned"
            }
        }
    }

    It 'show that Fdt beats ZeroOrder in every case' {
        foreach ($case in $rows | Group-Object Case) {
            ($case.Group | Sort-Object Autocorrelation)[0].Closure | Should -Be 'Fdt'
        }
    }
}
