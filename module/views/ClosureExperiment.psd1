@{
    List = @(
        'System'
        @{ Label = 'FullRun'; Script = { "$($_.FullRun.Settings)" } }
        @{ Label = 'Comparisons'; Script = { ($_.Comparisons | Out-String -Width 110).Trim() } }
        @{ Label = 'Failures'; Script = { $_.Failures.Count } }
        @{ Label = 'Warnings'; Script = { $_.Warnings.Count } }
    )
}
