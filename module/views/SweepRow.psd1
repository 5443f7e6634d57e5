@{
    Table = @(
        @{ Label = 'Parameters'; Script = { $_.ToString() }; Width = 22 }
        @{ Property = 'Closure'; Width = 14 }
        @{ Property = 'Variable'; Label = 'Var'; Width = 3 }
        @{ Property = 'Pdf'; Format = '0.000'; Width = 6; Alignment = 'Right' }
        @{ Property = 'Autocorrelation'; Label = 'Auto'; Format = '0.000'; Width = 6; Alignment = 'Right' }
        @{ Property = 'CrossCorrelation'; Label = 'Cross'; Format = '0.000'; Width = 6; Alignment = 'Right' }
        @{ Property = 'EnergyCorrelation'; Label = 'Energy'; Format = '0.000'; Width = 6; Alignment = 'Right' }
        @{ Label = 'Status'; Script = { if ($_.Error) { "$($_.Status): $($_.Error)" } else { $_.Status } } }
    )
}
