@{
    Wrap  = $true
    Table = @(
        @{ Label = 'Parameters'; Script = { $_.ToString() }; Width = 18 }
        @{ Property = 'Closure'; Width = 16 }
        @{ Property = 'Variable'; Label = 'Var'; Width = 6 }
        @{ Property = 'Pdf'; Format = '0.000'; Width = 6; Alignment = 'Right' }
        @{ Property = 'Autocorrelation'; Label = 'Auto'; Format = '0.000'; Width = 6; Alignment = 'Right' }
        @{ Property = 'CrossCorrelation'; Label = 'Cross'; Format = '0.000'; Width = 6; Alignment = 'Right' }
        @{ Property = 'EnergyCorrelation'; Label = 'Energy'; Format = '0.000'; Width = 6; Alignment = 'Right' }
        @{ Label = 'Verdict'; Script = { $_.Verdict ?? $_.Status } }
    )
}
