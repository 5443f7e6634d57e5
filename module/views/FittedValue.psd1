@{
    Wrap  = $true
    Table = @(
        @{ Property = 'Variable'; Width = 10 }
        @{ Label = 'Term'; Script = { [ClosureCmdlets.ViewText]::Wrap("$($_.Term)$($_.Feature ? " * $($_.Feature)" : '')", 30) }; Width = 30 }
        @{ Property = 'Value'; Format = 'G4'; Width = 11; Alignment = 'Right' }
        @{ Property = 'Lower'; Format = 'G4'; Width = 11; Alignment = 'Right' }
        @{ Property = 'Upper'; Format = 'G4'; Width = 11; Alignment = 'Right' }
    )
}
