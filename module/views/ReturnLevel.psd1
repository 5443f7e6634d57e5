@{
    Wrap  = $true
    Table = @(
        @{ Property = 'Model'; Width = 16 }
        @{ Label = 'Period'; Script = { [ClosureCmdlets.ViewText]::Wrap(('{0:G6} {1}' -f $_.Period, $_.TimeUnit).TrimEnd(), 16) }; Width = 16; Alignment = 'Right' }
        @{ Property = 'Level'; Format = 'G4'; Width = 10; Alignment = 'Right' }
        @{ Property = 'Lower'; Format = 'G4'; Width = 10; Alignment = 'Right' }
        @{ Property = 'Upper'; Format = 'G4'; Width = 10; Alignment = 'Right' }
        @{ Property = 'Method'; Width = 9; Alignment = 'Left' }
    )
}
