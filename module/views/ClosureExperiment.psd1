@{
    Text = {
        "System   : $($_.System)"
        "FullRun  : $($_.FullRun.Settings)"
        "Failures : $($_.Failures.Count)"
        "Warnings : $($_.Warnings.Count)"
        ($_.Comparisons | Out-String -Width 80).TrimEnd()
    }
    List = @(
        'System'
        @{ Label = 'FullRun'; Script = { "$($_.FullRun.Settings)" } }
        @{ Label = 'Comparisons'; Script = { $_.Comparisons.ForEach{ "$($_.Model), $($_.Variable): $($_.Verdict)" } -join "`n" } }
        @{ Label = 'Failures'; Script = { $_.Failures.Count } }
        @{ Label = 'Warnings'; Script = { $_.Warnings.Count } }
    )
}
