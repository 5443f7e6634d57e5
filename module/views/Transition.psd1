@{
    Wrap  = $true
    Table = @(
        @{ Property = 'Model'; Width = 16 }
        @{ Label = 'Passage'; Script = { [ClosureCmdlets.ViewText]::Wrap($_.From, 14) + "`n" + [ClosureCmdlets.ViewText]::Wrap("to $($_.To)", 14) }; Width = 14 }
        @{ Label = 'MeanTime'; Script = { ("{0:G4}`n{1}" -f $_.MeanTime, $_.TimeUnit).TrimEnd() }; Width = 10; Alignment = 'Right' }
        @{ Property = 'Lower'; Format = 'G3'; Width = 9; Alignment = 'Right' }
        @{ Property = 'Upper'; Format = 'G3'; Width = 9; Alignment = 'Right' }
        @{ Property = 'Count'; Width = 6; Alignment = 'Right' }
        @{ Property = 'Method'; Width = 9; Alignment = 'Left' }
    )
}
