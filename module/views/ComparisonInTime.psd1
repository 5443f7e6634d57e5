@{
    Table = @(
        @{ Property = 'Statistic'; Width = 9 }
        @{ Label = 'Against'; Script = { $_.Period ? 'phase of {0:G4}' -f $_.Period : 'time' }; Width = 18 }
        @{ Label = 'Windows'; Script = { $_.Times.Count }; Width = 7; Alignment = 'Right' }
        @{ Label = 'Error'; Script = { [ClosureCmdlets.ViewText]::Error($_.Error) }; Width = 8; Alignment = 'Right' }
        @{ Label = 'NoiseFloor'; Script = { [ClosureCmdlets.ViewText]::Error($_.NoiseFloor) }; Width = 10; Alignment = 'Right' }
        @{ Label = 'ErrorBound'; Script = { [ClosureCmdlets.ViewText]::Error($_.ErrorBound) }; Width = 10; Alignment = 'Right' }
        @{ Label = 'PValue'; Script = { [ClosureCmdlets.ViewText]::Error($_.PValue) }; Width = 8; Alignment = 'Right' }
    )
}
