BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    $rows = & "$RepositoryRoot/examples/Measure-ChaosSuppression.ps1" -Closure Fdt, Polynomial -Repeats 10 3>$null
    $uncoupled = $rows.Where{ $_.Coupling -eq '0, 0, 0, 0' }[0].Largest

    # The sign of a difference, or zero unless it passes Student's t for ten repeats at the 0.1 % level. The closest
    # pair then lies about nine standard errors apart.
    function Get-ClearSign($Value, $StandardError) { ([Math]::Abs($Value) -gt 4.3 * $StandardError) ? [Math]::Sign($Value) : 0 }
}

Describe 'The largest exponent at (<Coupling>)' -ForEach @(
    @{ Coupling = '0, 0, 0, 0.3'; OverMeanState = -1 }
    @{ Coupling = '0, 0, 0, -0.3'; OverMeanState = 1 }
    @{ Coupling = '1, 0.8, 0.3, 0.3'; OverMeanState = -1 }
    @{ Coupling = '1, -0.8, -0.3, -0.3'; OverMeanState = 1 }
) {
    Context 'of <_>' -ForEach 'Fdt', 'Polynomial' {
        BeforeAll { $row = $rows | Where-Object Coupling -EQ $Coupling | Where-Object Model -EQ $_ }

        It 'lies on the side of MeanState that the paper says' {
            Get-ClearSign $row.OverMeanState.Value $row.OverMeanState.StandardError | Should -Be $OverMeanState
        }

        It 'lies below that of ZeroOrder, whatever the sign of d' {
            Get-ClearSign $row.OverZeroOrder.Value $row.OverZeroOrder.StandardError | Should -Be -1
        }

        It 'lies below that of the uncoupled ring' {
            Get-ClearSign ($row.Largest.Value - $uncoupled.Value) ([double]::Hypot($row.Largest.StandardError, $uncoupled.StandardError)) | Should -Be -1
        }
    }
}
