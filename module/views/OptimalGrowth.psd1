@{
    Wrap  = $true
    Table = @(
        @{ Property = 'Name'; Width = 16 }
        @{ Property = 'Lag'; Format = 'G4'; Width = 9; Alignment = 'Right' }
        @{ Property = 'PeakGrowth'; Format = 'G3'; Width = 10; Alignment = 'Right' }
        @{ Property = 'PeakLower'; Format = 'G3'; Width = 9; Alignment = 'Right' }
        @{ Property = 'PeakUpper'; Format = 'G3'; Width = 9; Alignment = 'Right' }
        @{ Property = 'PeakLead'; Format = 'G4'; Width = 9; Alignment = 'Right' }
        @{ Property = 'TauPValue'; Format = 'G2'; Width = 9; Alignment = 'Right' }
    )
}
