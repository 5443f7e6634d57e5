@{
    Wrap  = $true
    Table = @(
        @{ Property = 'Name'; Width = 16 }
        @{ Property = 'Score'; Format = 'G3'; Width = 8; Alignment = 'Right' }
        @{ Label = 'Crps'; Script = { [ClosureCmdlets.ViewText]::Error($_.Crps) }; Width = 7; Alignment = 'Right' }
        @{ Property = 'SpreadRatio'; Format = 'F2'; Width = 11; Alignment = 'Right' }
        @{ Label = 'Outcome'; Script = { [ClosureCmdlets.ViewText]::Wrap($_.Outcome, 33) } }
    )
}
